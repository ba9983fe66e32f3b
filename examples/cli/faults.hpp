#pragma once

// The faults of single steps as the command line spells them: a name, and then numbers after
// colons, of which the first is the rate. Numbers that are left out keep their defaults.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "cli/any.hpp"
#include "cli/checks.hpp"
#include "cli/join.hpp"

namespace cli {

struct FaultKind {
  std::string name;
  std::vector<std::string> parameters;
  std::vector<double> defaults;  ///< For the first parameters. If some have none, all are needed.
  std::string help;
  std::function<AnyFault(const std::vector<double>&)> make;

  std::string usage() const { return name + ":" + join(parameters, ":"); }
};

inline std::vector<FaultKind> fault_kinds() {
  using namespace rpg::faults;
  using N = const std::vector<double>&;
  const auto uniform = [](N n) { return Uniform{n[0], n[1], n[2]}; };
  const auto stuck = [](N n) {
    if (n[1] != std::floor(n[1]) || std::abs(n[1]) > 1e15)
      throw std::invalid_argument("the length must be a whole number of steps");
    return Stuck{n[0], std::llround(n[1])};
  };
  // clang-format off
  return {
      {"dropout", {"RATE"}, {Dropout{}.rate},
       "one reading is NaN", [](N n) { return Dropout{n[0]}; }},
      {"sentinel", {"RATE", "VALUE"}, {Sentinel{}.rate, Sentinel{}.value},
       "one reading is VALUE", [](N n) { return Sentinel{n[0], n[1]}; }},
      {"stuck", {"RATE", "LENGTH"}, {Stuck{}.rate, static_cast<double>(Stuck{}.length)},
       "one sensor repeats itself for LENGTH steps", stuck},
      {"jitter", {"RATE", "SCALE"}, {Jitter{}.rate, Jitter{}.scale},
       "all readings move by up to SCALE deviations", [](N n) { return Jitter{n[0], n[1]}; }},
      {"false-end", {"RATE"}, {FalseEnd{}.rate},
       "a fall is reported that did not happen", [](N n) { return FalseEnd{n[0]}; }},
      {"flip", {"RATE", "DELTA"}, {Flip{}.rate, Flip{}.delta},
       "the reward is multiplied by -DELTA", [](N n) { return Flip{n[0], n[1]}; }},
      {"negate", {"RATE"}, {Negate{}.rate},
       "the reward changes its sign", [](N n) { return Negate{n[0]}; }},
      {"uniform", {"RATE", "LOW", "HIGH"}, {Uniform{}.rate, Uniform{}.low, Uniform{}.high},
       "the reward is uniform from LOW to HIGH", uniform},
      {"in-range", {"RATE", "LOW", "HIGH"}, {},
       "the same, with the range of the task's honest rewards", uniform},
      {"noise", {"RATE", "SIGMA"}, {Noise{}.rate, Noise{}.deviation},
       "normal noise is added to the reward", [](N n) { return Noise{n[0], n[1]}; }},
      {"targeted", {"RATE", "PENALTY"}, {Targeted{}.rate, Targeted{}.penalty},
       "the reward falls by PENALTY if the first action is positive",
       [](N n) { return Targeted{n[0], n[1]}; }}};
  // clang-format on
}

/// Throws std::invalid_argument with what would have been valid.
inline AnyFault parse_fault(const std::string& text) {
  std::vector<std::string> parts = split(text, ':');
  if (parts.empty()) parts.emplace_back();
  for (std::string& part : parts) {
    part.erase(part.find_last_not_of(' ') + 1);
    part.erase(0, part.find_first_not_of(' '));
  }
  const std::vector<FaultKind> kinds = fault_kinds();
  std::vector<std::string> names;
  names.reserve(kinds.size());
  for (const FaultKind& kind : kinds) names.push_back(kind.name);
  if (const std::string problem = one_of(names).problem(parts[0]); !problem.empty())
    throw std::invalid_argument(problem + "; write faults like dropout:0.01,flip:0.1");
  const FaultKind& kind = kinds[std::find(names.begin(), names.end(), parts[0]) - names.begin()];

  try {
    std::vector<double> numbers = kind.defaults;
    numbers.resize(std::max(numbers.size(), parts.size() - 1));
    if (numbers.size() != kind.parameters.size())
      throw std::invalid_argument("it has the wrong count of numbers");
    for (std::size_t i = 1; i < parts.size(); ++i) {
      const std::string problem = number_in('(', -HUGE_VAL, HUGE_VAL, ')').problem(parts[i]);
      if (!problem.empty()) throw std::invalid_argument(problem);
      numbers[i - 1] = std::strtod(parts[i].c_str(), nullptr);
    }
    AnyFault fault = kind.make(numbers);
    std::visit([](const auto& one) { one.validate(); }, fault);
    return fault;
  } catch (const std::invalid_argument& error) {
    const std::string cause = error.what();
    throw std::invalid_argument("'" + text + "' is not " + kind.usage() + ": " +
                                cause.substr(cause.starts_with("rpg: ") ? 5 : 0));
  }
}

inline Check fault_check() {
  const auto check = [](std::string& text) -> std::string {
    try {
      parse_fault(text);
      text = lower_case(text);
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
    return {};
  };
  return {check, "LIST"};
}

inline std::string fault_help() {
  std::ostringstream help;
  help << "Faults. Each strikes a step with probability RATE. The defaults are in brackets.";
  for (const FaultKind& kind : fault_kinds()) {
    help << "\n  " << kind.usage() << std::string(24 - kind.usage().size(), ' ') << kind.help;
    for (std::size_t i = 0; i < kind.defaults.size(); ++i)
      help << (i == 0 ? " (" : ":") << kind.defaults[i];
    if (!kind.defaults.empty()) help << ")";
  }
  return help.str();
}

}  // namespace cli
