#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace setup {

inline std::string join(const std::vector<std::string>& names, const std::string& separator) {
  std::string all;
  for (const std::string& name : names) all += (all.empty() ? "" : separator) + name;
  return all;
}

/// An empty text has no parts.
inline std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(text.empty() ? 0 : 1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

/// Only the letters of ASCII change, whatever the locale.
inline std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

/// A text without the spaces at its ends.
inline std::string trimmed(std::string text) {
  text.erase(text.find_last_not_of(' ') + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

inline std::string replaced(std::string text, char from, char to) {
  std::replace(text.begin(), text.end(), from, to);
  return text;
}

/// A name that C can use. It has an underscore for each other sign, and starts with a letter.
inline std::string identifier_from(std::string text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  for (char& c : text) c = is_letter(c) || (c >= '0' && c <= '9') ? c : '_';
  return !text.empty() && is_letter(text.front()) ? text : "policy_" + text;
}

/// Whether a text could be a whole number whose thousands are set off by `separator`, as in 12,500.
inline bool has_thousands(const std::string& text, char separator) {
  const std::vector<std::string> groups = split(trimmed(text), separator);
  const auto is_digits = [](const std::string& group) {
    return !group.empty() && group.find_first_not_of("0123456789") == std::string::npos;
  };
  return groups.size() > 1 && is_digits(groups[0]) && groups[0].size() <= 3 &&
         groups[0][0] != '0' && std::all_of(groups.begin() + 1, groups.end(), [&](const auto& g) {
           return g.size() == 3 && is_digits(g);
         });
}

/// One more line of a help text in two columns.
inline std::string help_line(std::string name, const std::string& help) {
  name.resize(std::max<std::size_t>(24, name.size() + 2), ' ');
  return "\n  " + name + help;
}

/// The names of a list of things that each have one.
template <class Things>
std::vector<std::string> names(const Things& things) {
  std::vector<std::string> all;
  all.reserve(things.size());
  for (const auto& thing : things) all.push_back(thing.name);
  return all;
}

}  // namespace setup
