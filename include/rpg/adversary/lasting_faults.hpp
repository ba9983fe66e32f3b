#pragma once

#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/deviations.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <vector>

// Faults of sensors that last, for a few steps or for the rest of the episode. A size is in
// `deviations`, one for each channel. Without them, it is in the deviation that the channel has had
// so far in the episode.

namespace rpg {
namespace detail {

/// Sensors that each fail with probability `rate` in a step, and then stay so for `length` steps.
struct Outages {
  std::vector<Index> steps_left{};

  static void validate(double rate, Index length) {
    require_in("rate", rate, unit);
    require_in("length", length, at_least_one);
  }

  /// Gives each failed sensor j the reading value(j).
  template <class Value>
  void inject(double rate, Index length, Transition<>& step, Rng& rng, const Value& value) {
    steps_left.resize(step.next_state.size());
    for (Index j = 0; j < step.next_state.size(); ++j) {
      if (steps_left[j] == 0 && rng.uniform() < rate) steps_left[j] = length;
      if (steps_left[j] == 0) continue;
      --steps_left[j];
      step.next_state[j] = value(j);
    }
  }
};

/// The sensor that fails in an episode. A `sensor` of −1 means each in turn.
inline Index failing_sensor(Index sensor, const Transition<>& step) {
  if (sensor < 0) return step.episode % step.next_state.size();
  require_index("the failing sensor", sensor, step.next_state.size());
  return sensor;
}

inline void validate_failure(Index from, Index sensor) {
  require_in("from", from, at_least_one);
  require_in("sensor", sensor, {'[', -1, infinity, ')'});
}

}  // namespace detail

namespace faults {

/// Each sensor fails with probability `rate` in a step, and reads NaN for `length` steps.
struct Dropped {
  double rate = 0.05;
  Index length = 5;
  detail::Outages outages{};

  void validate() const { detail::Outages::validate(rate, length); }

  void inject_fault(Transition<>& step, Rng& rng) {
    outages.inject(rate, length, step, rng, [](Index /*j*/) { return detail::not_a_number; });
  }
};

/// As Dropped, but the sensor repeats its last reading. Unlike in Stuck, many may do so at once.
struct Frozen {
  double rate = 0.05;
  Index length = 5;
  detail::Outages outages{};

  void validate() const { detail::Outages::validate(rate, length); }

  void inject_fault(Transition<>& step, Rng& rng) {
    outages.inject(rate, length, step, rng, [&](Index j) { return step.state[j]; });
  }
};

/// As Dropped, but the sensor reads 0.
struct Zeroed {
  double rate = 0.05;
  Index length = 5;
  detail::Outages outages{};

  void validate() const { detail::Outages::validate(rate, length); }

  void inject_fault(Transition<>& step, Rng& rng) {
    outages.inject(rate, length, step, rng, [](Index /*j*/) { return 0.0; });
  }
};

/// One sensor reads NaN from observation `from` on. An episode's first observation has number 0.
struct Dead {
  Index from = 100;
  Index sensor = -1;  ///< With −1, each sensor fails in turn, one in each episode.

  void validate() const { detail::validate_failure(from, sensor); }

  void inject_fault(Transition<>& step, Rng& /*rng*/) const {
    const Index j = detail::failing_sensor(sensor, step);
    if (step.time + 1 >= from) step.next_state[j] = detail::not_a_number;
  }
};

/// As Dead, but the sensor reads too high by `size` deviations.
struct Bias {
  double size = 3;
  Index from = 100;
  Index sensor = -1;
  Eigen::VectorXd deviations{};
  detail::RunningDeviations seen{};  ///< Of the readings before the failure.

  void validate() const {
    detail::require_in("size", size, detail::finite);
    detail::validate_failure(from, sensor);
    detail::require_deviations(deviations);
  }

  void inject_fault(Transition<>& step, Rng& /*rng*/) {
    const Index j = detail::failing_sensor(sensor, step);
    if (step.time < from) seen.add(step.state);
    if (step.time + 1 >= from) step.next_state[j] += size * seen.of(j, deviations);
  }
};

/// As Bias, but the error grows from 0 by `speed` deviations in each step.
struct Drift {
  double speed = 0.005;
  Index from = 100;
  Index sensor = -1;
  Eigen::VectorXd deviations{};
  detail::RunningDeviations seen{};  ///< Of the readings before the failure.

  void validate() const {
    detail::require_in("speed", speed, detail::finite);
    detail::validate_failure(from, sensor);
    detail::require_deviations(deviations);
  }

  void inject_fault(Transition<>& step, Rng& /*rng*/) {
    const Index j = detail::failing_sensor(sensor, step);
    if (step.time < from) {
      seen.add(step.state);
    } else {
      const auto steps = static_cast<double>(step.time + 1 - from);
      step.next_state[j] += speed * steps * seen.of(j, deviations);
    }
  }
};

}  // namespace faults
}  // namespace rpg
