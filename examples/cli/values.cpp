#include "cli/values.hpp"

#include <toml++/toml.h>

#include <array>
#include <charconv>
#include <cstdlib>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <variant>

#include "setup/text.hpp"

namespace cli {
namespace {

using setup::Automatic;
using setup::Field;
using Range = std::optional<rpg::RewardRange>;
using Texts = std::vector<std::string>;

constexpr const char* not_set = "auto";

std::string write(const bool* flag) { return *flag ? "true" : "false"; }
std::string write(const rpg::Index* whole) { return std::to_string(*whole); }
std::string write(const double* real) { return spell(*real); }

std::string write(const std::string* text) {
  std::ostringstream quoted;
  quoted << toml::toml_formatter{toml::value<std::string>{*text},
                                 toml::format_flags::allow_unicode_strings};
  return quoted.str();
}

std::string write_name(std::string_view name) { return '"' + std::string{name} + '"'; }

std::string write(const rpg::Activation* activation) {
  return write_name(setup::name_of(*activation));
}

std::string write(Automatic value) {
  return *value.number == value.unset ? write_name(not_set) : spell(*value.number);
}

template <class T>
std::string write(const std::vector<T>* list) {
  Texts elements;
  elements.reserve(list->size());
  for (const T& element : *list) elements.push_back(write(&element));
  return std::string{"["}.append(setup::join(elements, ", ")).append("]");
}

std::string write(const Range* range) {
  const auto ends = *range ? std::vector{(*range)->low, (*range)->high} : std::vector<double>{};
  return write(&ends);
}

// The texts have passed their checks.
void read(std::string* text, const Texts& texts) { *text = texts[0]; }
void read(bool* flag, const Texts& texts) { *flag = texts[0] == "true"; }
void read(double* real, const Texts& texts) { *real = std::strtod(texts[0].c_str(), nullptr); }
void read(rpg::Index* whole, const Texts& texts) { *whole = std::stoll(texts[0]); }
void read(Automatic value, const Texts& texts) { read(value.number, texts); }

void read(rpg::Activation* activation, const Texts& texts) {
  *activation = setup::activation_named(texts[0]);
}

template <class T>
void read(std::vector<T>* list, const Texts& texts) {
  list->clear();
  for (const std::string& text : texts) read(&list->emplace_back(), {text});
}

void read(Range* range, const Texts& texts) {
  std::vector<double> ends;
  read(&ends, texts);
  if (!ends.empty() && (ends.size() != 2 || ends[0] > ends[1]))
    throw std::invalid_argument("it is two numbers, LOW,HIGH, with no decimal comma");
  *range = ends.empty() ? Range{} : Range{{ends[0], ends[1]}};
}

/// Nobody lists the number 24 as 024, so the comma in 1,024 was not meant to end an element.
void refuse_thousands(const Texts& texts) {
  for (std::size_t i = 1; i < texts.size(); ++i) {
    const std::string& last = texts[i];
    if (last.size() < 3 || last[0] != '0' || last.find_first_not_of("0123456789") < 3) continue;
    throw std::invalid_argument(setup::join(
        {"'", texts[i - 1], ",", last, "' is ambiguous, since a comma separates the numbers of a ",
         "list; for one number, write ", texts[i - 1], last},
        ""));
  }
}

}  // namespace

bool is_list(const Field& field) {
  return std::holds_alternative<Range*>(field.value) ||
         std::holds_alternative<std::vector<rpg::Index>*>(field.value) ||
         std::holds_alternative<Texts*>(field.value);
}

std::string spell(double real) {
  std::array<char, 32> digits{};  // toml++ would write 0.1 with 17 of them.
  char* end =
      std::to_chars(digits.data(), digits.data() + digits.size(), real, std::chars_format::general)
          .ptr;
  return {digits.data(), end};
}

std::string spell(const Field& field) {
  return std::visit([](auto value) { return write(value); }, field.value);
}

void assign(const Field& field, Texts texts) {
  if (!is_list(field) && texts.size() != 1) throw std::invalid_argument("it takes one value");
  if (const auto* value = std::get_if<Automatic>(&field.value)) {
    *value->number = value->unset;
    if (setup::lower_case(texts[0]) == not_set) return;
  }
  if (std::holds_alternative<Texts*>(field.value)) {
    texts =
        setup::split(setup::join(texts, ","), ',');  // A file may give one text, as a flag does.
  } else {
    refuse_thousands(texts);
  }
  for (std::string& text : texts) {
    const std::string problem = field.check.problem(text);
    if (!problem.empty()) throw std::invalid_argument(problem);
  }
  std::visit([&](auto value) { read(value, texts); }, field.value);
}

}  // namespace cli
