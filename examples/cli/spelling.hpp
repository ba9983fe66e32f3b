#pragma once

// Values as TOML writes them.

#include <toml++/toml.h>

#include <array>
#include <charconv>
#include <sstream>
#include <string>
#include <variant>
#include <vector>

#include "cli/fields.hpp"
#include "cli/join.hpp"

namespace cli {

inline std::string spell(bool flag) { return flag ? "true" : "false"; }
inline std::string spell(rpg::Index whole) { return std::to_string(whole); }

/// The fewest digits that read back as the same bits. toml++ would write 0.1 with 17.
inline std::string spell(double real) {
  std::array<char, 32> digits{};
  char* end =
      std::to_chars(digits.data(), digits.data() + digits.size(), real, std::chars_format::general)
          .ptr;
  return {digits.data(), end};
}

inline std::string spell(const std::string& text) {
  std::ostringstream quoted;
  quoted << toml::toml_formatter{toml::value<std::string>{text},
                                 toml::format_flags::allow_unicode_strings};
  return quoted.str();
}

template <class T>
std::string spell(const std::vector<T>& list) {
  std::vector<std::string> elements;
  elements.reserve(list.size());
  for (const T& element : list) elements.push_back(spell(element));
  return "[" + join(elements, ", ") + "]";
}

inline std::string spell(const Field& field) {
  return std::visit([](const auto* value) { return spell(*value); }, field.value);
}

}  // namespace cli
