#include "setup/faults.hpp"

#include <algorithm>
#include <concepts>
#include <cstdlib>
#include <functional>
#include <rpg/adversary/lasting_faults.hpp>
#include <rpg/adversary/reward_faults.hpp>
#include <rpg/adversary/sensor_faults.hpp>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "setup/text.hpp"

namespace setup {
namespace {

using Texts = std::vector<std::string>;

struct FaultKind {
  std::string name;
  std::string usage;  ///< As in flip:RATE:DELTA.
  std::string help;
  std::vector<double> defaults;  ///< If it is empty, all the numbers must be given.
  std::function<AnyAttack::Fault(Texts numbers)> make;

  FaultKind without_defaults() && {
    defaults.clear();
    return std::move(*this);
  }
};

template <class Number>
void read_number(std::string text, Number& number) {
  const Check check = std::integral<Number> ? whole_in({'[', -1, rpg::detail::infinity, ')'})
                                            : number_in(rpg::detail::finite);
  if (const std::string problem = check.problem(text); !problem.empty())
    throw std::invalid_argument(problem);
  number = static_cast<Number>(std::strtod(text.c_str(), nullptr));
}

/// A fault whose numbers are these members.
template <class F, class... Members>
FaultKind kind_with(const std::string& usage, const char* help, Members... members) {
  const auto make = [=](const Texts& numbers) {
    F fault;
    auto next = numbers.begin();
    const auto read = [&](auto& number) {
      if (next != numbers.end()) read_number(*next++, number);
    };
    (read(fault.*members), ...);
    return any_fault(fault);
  };
  const F usual;
  return {split(usage, ':')[0], usage, help, {static_cast<double>(usual.*members)...}, make};
}

/// A fault whose numbers are its rate, and then these members.
template <class F, class... Members>
FaultKind kind(const std::string& usage, const char* help, Members... members) {
  return kind_with<F>(usage, help, &F::rate, members...);
}

std::vector<FaultKind> fault_kinds() {
  using namespace rpg::faults;
  return {
      kind<Dropout>("dropout:RATE", "one reading is NaN"),
      kind<Sentinel>("sentinel:RATE:VALUE", "one reading is VALUE", &Sentinel::value),
      kind<Stuck>("stuck:RATE:LENGTH", "one sensor repeats itself for LENGTH steps",
                  &Stuck::length),
      kind<Jitter>("jitter:RATE:SCALE", "all readings move by up to SCALE deviations",
                   &Jitter::scale),
      kind<Dropped>("dropped:RATE:LENGTH", "each sensor by itself is NaN for LENGTH steps",
                    &Dropped::length),
      kind<Frozen>("frozen:RATE:LENGTH", "each sensor by itself repeats for LENGTH steps",
                   &Frozen::length),
      kind<Zeroed>("zeroed:RATE:LENGTH", "each sensor by itself reads 0 for LENGTH steps",
                   &Zeroed::length),
      kind<Flicker>("flicker:RATE", "the whole observation is NaN"),
      kind<Spikes>("spikes:RATE:LOW:HIGH", "each reading by itself moves by LOW to HIGH deviations",
                   &Spikes::low, &Spikes::high),
      kind_with<SensorNoise>("sensor-noise:SCALE", "every reading has noise of SCALE deviations",
                             &SensorNoise::scale),
      kind_with<Dead>("dead:FROM:SENSOR", "a sensor is NaN from step FROM on; -1 is each in turn",
                      &Dead::from, &Dead::sensor),
      kind_with<Bias>("bias:SIZE:FROM:SENSOR", "it reads SIZE deviations too high", &Bias::size,
                      &Bias::from, &Bias::sensor),
      kind_with<Drift>("drift:SPEED:FROM:SENSOR", "it drifts by SPEED deviations in each step",
                       &Drift::speed, &Drift::from, &Drift::sensor),
      kind<FalseEnd>("false-end:RATE", "a fall is reported that did not happen"),
      kind<Flip>("flip:RATE:DELTA", "the reward is multiplied by -DELTA", &Flip::delta),
      kind<Negate>("negate:RATE", "the reward changes its sign"),
      kind<Uniform>("uniform:RATE:LOW:HIGH", "the reward is uniform from LOW to HIGH",
                    &Uniform::low, &Uniform::high),
      kind<Uniform>("in-range:RATE:LOW:HIGH",
                    "the same, with the range of the task's honest rewards", &Uniform::low,
                    &Uniform::high)
          .without_defaults(),
      kind<Noise>("noise:RATE:SIGMA", "normal noise is added to the reward", &Noise::deviation),
      kind<Targeted>("targeted:RATE:PENALTY",
                     "the reward falls by PENALTY if the first action is positive",
                     &Targeted::penalty)};
}

}  // namespace

AnyAttack::Fault parse_fault(const std::string& text) {
  Texts parts = split(text, ':');
  if (parts.empty()) parts.emplace_back();
  for (std::string& part : parts) part = trimmed(part);
  const std::vector<FaultKind> kinds = fault_kinds();
  if (const std::string problem = one_of(names(kinds)).problem(parts[0]); !problem.empty())
    throw std::invalid_argument(problem + "; write faults like dropout:0.01,flip:0.1");
  const FaultKind& found = *std::find_if(kinds.begin(), kinds.end(),
                                         [&](const FaultKind& k) { return k.name == parts[0]; });
  try {
    const std::size_t whole = split(found.usage, ':').size();
    if (parts.size() > whole || (parts.size() < whole && found.defaults.empty()))
      throw std::invalid_argument("it has the wrong count of numbers");
    return found.make({parts.begin() + 1, parts.end()});
  } catch (const std::invalid_argument& error) {
    const std::string cause = error.what();
    throw std::invalid_argument("'" + text + "' is not " + found.usage + ": " +
                                cause.substr(cause.starts_with("rpg: ") ? 5 : 0));
  }
}

AnyAttack parse_faults(const std::vector<std::string>& texts) {
  AnyAttack faults;
  for (const std::string& text : texts) faults.add(parse_fault(text));
  return faults;
}

Check fault_check() {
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

std::string fault_help() {
  std::ostringstream help;
  help << "Faults. RATE is the probability that one strikes in a step. The defaults are in "
          "brackets.";
  for (const FaultKind& fault : fault_kinds()) {
    help << help_line(fault.usage, fault.help);
    for (std::size_t i = 0; i < fault.defaults.size(); ++i)
      help << (i == 0 ? " (" : ":") << fault.defaults[i];
    if (!fault.defaults.empty()) help << ")";
  }
  return help.str();
}

}  // namespace setup
