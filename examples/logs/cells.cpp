#include "logs/cells.hpp"

#include <csv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "setup/text.hpp"

namespace logs {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view formula_starts = "=+-@\t\r";

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (text.empty() || end != text.data() + text.size() || std::isnan(value)) return {};
  return error == std::errc{} ? value : std::strtod(std::string{text}.c_str(), nullptr);
}

std::string with_ascii_signs(std::string_view cell) {
  std::string text{cell};
  constexpr std::array<std::array<std::string_view, 2>, 5> replacements{
      {{"\u2212", "-"}, {"\u00a0", " "}, {"\u202f", " "}, {"\u2019", " "}, {"'", " "}}};
  for (const auto& [from, to] : replacements) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos;)
      text.replace(at, from.size(), to);
  }
  return text;
}

std::optional<double> number_with(std::string text, char decimal, char thousands) {
  const bool is_negative = text.starts_with('-');
  if (is_negative) text.erase(0, 1);
  const std::vector<std::string> parts = setup::split(text, decimal);
  if (parts.empty() || parts.size() > 2 || text.starts_with('-')) return {};
  std::string plain = parts[0];
  for (const char separator : {thousands, ' '}) {
    if (setup::has_thousands(plain, separator)) std::erase(plain, separator);
  }
  if (plain.find(thousands) != std::string::npos) return {};
  if (parts.size() == 2) plain.append(".").append(parts[1]);
  const std::optional<double> size = plain_number(plain);
  return size && is_negative ? -*size : size;
}

}  // namespace

Number Number::in(std::string_view cell) {
  if (cell.starts_with('+')) cell.remove_prefix(1);
  if (const std::optional<double> plain = plain_number(cell)) {
    const std::size_t point = cell.find('.');
    if (point == std::string_view::npos) return {plain, plain};
    if (cell.size() - point != 4) return {plain, {}};
  }
  if (cell.find_first_of(digits) == std::string_view::npos) {
    const std::string word = setup::lower_case(std::string{cell});
    if (word != "true" && word != "false") return {};
    const double flag = word == "true" ? 1 : 0;
    return {flag, flag};
  }
  const std::string text = with_ascii_signs(cell);
  return {number_with(text, '.', ','), number_with(text, ',', '.')};
}

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 15> words{"",    "null", "nan",  "-nan", "na",
                                                   "n/a", "n.a.", "none", "nat",  "<na>",
                                                   "-",   "--",   "---",  "?",    "\\n"};
  const std::string word = setup::lower_case(std::string{cell});
  const bool is_spreadsheet_error =
      word == "#n/a" || (cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?')));
  return is_spreadsheet_error || std::ranges::count(words, word) > 0;
}

bool begins_as_number(std::string_view cell) {
  if (cell >= "\uff10" && cell < "\uff1a") return true;  // a full-width digit
  const std::size_t digit = cell.find_first_of(digits);
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  return digit != std::string_view::npos && std::ranges::none_of(cell.substr(0, digit), is_letter);
}

std::string text_cell(std::string_view text) {
  const bool is_formula =
      text.size() > 1 && text.find_first_of(formula_starts) == 0 && !plain_number(text);
  std::string cell(is_formula ? 1 : 0, '\'');
  cell.append(text);
  if (cell.find_first_of(",;\t\"\r\n") == std::string::npos) return cell;
  std::string quoted(2 * cell.size() + 2, '\0');
  quoted.resize(csv_write(quoted.data(), quoted.size(), cell.data(), cell.size()));
  return quoted;
}

std::string unescaped(std::string cell) {
  if (cell.starts_with('\'') && cell.find_first_of(formula_starts) == 1) cell.erase(0, 1);
  return cell;
}

std::string number_cell(double value, std::optional<int> digits) {
  if (std::isnan(value)) return "";
  std::array<char, 32> text{};
  char* const end = text.data() + text.size();
  if (!digits) return {text.data(), std::to_chars(text.data(), end, value).ptr};
  return {text.data(),
          std::to_chars(text.data(), end, value, std::chars_format::general, *digits).ptr};
}

}  // namespace logs
