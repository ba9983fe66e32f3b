#pragma once

// The conditions under which a trained policy is tried.

#include <rpg/adversary/lasting_faults.hpp>
#include <rpg/adversary/sensor_faults.hpp>
#include <string>
#include <vector>

#include "setup/any_attack.hpp"

namespace sensors {

struct Condition {
  std::string name;
  setup::AnyAttack faults{};
  bool strikes_one_sensor = false;  ///< Then each gauge fails in turn, one in each episode.
};

/// How the faults are scaled to a task.
struct Scales {
  Eigen::VectorXd deviations;  ///< Of each channel, under the trained policy.
  rpg::Index gauges;           ///< The first channels, which measure the plant.
  rpg::Index from;             ///< The step at which a single sensor fails.
  double drift;                ///< In deviations for each step.
};

/// Has a fault of one sensor strike the gauges in turn.
template <class Fault>
struct InTurn {
  Fault fault;
  rpg::Index gauges;

  void inject_fault(rpg::Transition<>& step, rpg::Rng& rng) {
    fault.sensor = step.episode % gauges;
    fault.inject_fault(step, rng);
  }
};

template <class... Faults>
setup::AnyAttack all_of(const Faults&... faults) {
  setup::AnyAttack all;
  (all.add(setup::any_fault(faults)), ...);
  return all;
}

inline setup::AnyAttack spikes_and_dropped(const Scales& scales) {
  return all_of(rpg::faults::Spikes{.deviations = scales.deviations}, rpg::faults::Dropped{});
}

inline std::vector<Condition> conditions(const Scales& scales) {
  using namespace rpg::faults;
  const Eigen::VectorXd& sigma = scales.deviations;
  const auto in_turn = [&]<class Fault>(const Fault& fault) {
    return all_of(InTurn<Fault>{fault, scales.gauges});
  };
  return {{"none"},
          {"dropped", all_of(Dropped{})},
          {"frozen", all_of(Frozen{})},
          {"zeroed", all_of(Zeroed{})},
          {"flicker", all_of(Flicker{})},
          {"spikes", all_of(Spikes{.deviations = sigma})},
          {"dead", in_turn(Dead{.from = scales.from}), true},
          {"bias", in_turn(Bias{.from = scales.from, .deviations = sigma}), true},
          {"drift", in_turn(Drift{.speed = scales.drift, .from = scales.from, .deviations = sigma}),
           true},
          {"jitter", all_of(Jitter{.deviations = sigma})},
          {"sensor-noise", all_of(SensorNoise{.deviations = sigma})},
          {"shoves"},
          {"masses"}};
}

}  // namespace sensors
