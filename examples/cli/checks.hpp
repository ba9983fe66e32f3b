#pragma once

// Checks on the values of settings. Each names what would have been valid.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <sstream>
#include <string>
#include <vector>

#include "cli/join.hpp"

namespace cli {

struct Check {
  /// Says what is wrong with a value, or nothing. It may respell the value.
  std::function<std::string(std::string&)> problem;
  std::string description;  ///< For the help.
};

inline Check any_text(const std::string& description) {
  const auto check = [](const std::string& text) -> std::string {
    return text.find('\0') == std::string::npos ? "" : "it has a NUL character";
  };
  return {check, description};
}

/// Only the letters of ASCII change, whatever the locale.
inline std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

/// A name in any letter case, which is respelt as it is in the list.
inline Check one_of(const std::vector<std::string>& names) {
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

/// A number in an interval, as in number_in('[', 0, 1, ')'). A `whole` one may be written as 1e6.
inline Check number_in(char open, double low, double high, char close, bool whole = false) {
  std::ostringstream interval;
  interval.precision(10);
  interval << open << low << ", " << high << close;
  const auto check = [=, range = interval.str()](std::string& text) -> std::string {
    char* end = nullptr;
    const double x = std::strtod(text.c_str(), &end);
    const bool inside = (open == '[' ? x >= low : x > low) && (close == ']' ? x <= high : x < high);
    if (text.empty() || end != text.c_str() + text.size() || !inside ||
        (whole && x != std::floor(x))) {
      return "'" + text + "' is not a " + (whole ? "whole " : "") + "number in " + range +
             (text.find(',') == std::string::npos ? "" : "; write it like 1234.5, with no comma");
    }
    if (whole) text = std::to_string(std::llround(x));  // also keeps 010 from being read as octal
    return {};
  };
  return {check, interval.str()};
}

inline Check whole_in(double low, double high) { return number_in('[', low, high, ']', true); }

/// An environment's id. One that has a single version may be named without it.
inline Check environment_in(const std::vector<std::string>& ids) {
  const auto check = [=](std::string& text) -> std::string {
    const std::string typed = lower_case(text);
    const std::string family = typed.substr(0, typed.rfind("-v"));
    std::vector<std::string> versions;
    std::copy_if(ids.begin(), ids.end(), std::back_inserter(versions),
                 [&](const std::string& id) { return lower_case(id).starts_with(family + "-v"); });
    if (typed == family && versions.size() == 1) text = versions[0];

    std::string problem = one_of(ids).problem(text);
    if (problem.empty()) return problem;
    if (typed.ends_with("-v3") && versions.size() > 1) {
      return text + " ran on the retired mujoco-py; use " + versions[0].substr(0, family.size()) +
             "-v4, its nearest living form";
    }
#ifndef RPG_WITH_MUJOCO
    problem += " (this program was built without MuJoCo, so it has no robots)";
#endif
    return problem;
  };
  return {check, "ID"};
}

}  // namespace cli
