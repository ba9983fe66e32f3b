#include "setup/checks.hpp"

#include <cmath>
#include <cstdlib>
#include <sstream>

#include "setup/text.hpp"

namespace setup {
namespace {

std::string describe(Interval range) {
  std::ostringstream text;
  text.precision(10);
  text << range.open << range.low << ", " << range.high << range.close;
  return text.str();
}

std::string number_problem(const std::string& text, Interval range, bool whole) {
  char* end = nullptr;
  const double x = std::strtod(text.c_str(), &end);
  const bool is_number = !text.empty() && end == text.c_str() + text.size();
  if (is_number && range.contains(x) && (!whole || x == std::floor(x))) return {};
  return "'" + text + "' is not a " + (whole ? "whole " : "") + "number in " + describe(range) +
         (text.find(',') == std::string::npos ? "" : "; write it like 1234.5, with no comma");
}

}  // namespace

Check any_text(const std::string& description) {
  const auto check = [](const std::string& text) -> std::string {
    return text.find('\0') == std::string::npos ? "" : "it has a NUL character";
  };
  return {check, description};
}

Check one_of(const std::vector<std::string>& names) {
  const auto check = [=](std::string& text) -> std::string {
    for (const std::string& name : names) {
      if (lower_case(name) != lower_case(text)) continue;
      text = name;
      return {};
    }
    return "'" + text + "' is not one of " + join(names, ", ");
  };
  return {check, join(names, "|")};
}

Check number_in(Interval range) {
  return {[=](const std::string& text) { return number_problem(text, range, false); },
          describe(range)};
}

Check whole_in(Interval range) {
  constexpr double most = 1e15;
  if (range.high > most) range = {range.open, range.low, most, ']'};
  const auto check = [=](std::string& text) -> std::string {
    if (has_thousands(text, '.')) {
      std::string digits = text;
      std::erase(digits, '.');
      return "'" + text + "' is ambiguous, since its point could be a decimal point or separate " +
             "thousands; write the whole number with no point, as in " + digits;
    }
    std::string problem = number_problem(text, range, true);
    // This also keeps 010 from being read as octal.
    if (problem.empty()) text = std::to_string(std::llround(std::strtod(text.c_str(), nullptr)));
    return problem;
  };
  return {check, describe(range)};
}

}  // namespace setup
