#pragma once

#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/deviations.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>

// Faults of what the sensors say of a step's outcome. Each strikes a step with probability `rate`,
// in every episode. A reading is one number of an observation. The policy acts on the false one.

namespace rpg::faults {

/// One reading, chosen at random, becomes `value`: the code by which a device reports an error.
struct Sentinel {
  double rate = 0.01;
  double value = 65535;

  void validate() const { detail::require_in("rate", rate, detail::unit); }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate) step.next_state[rng.below(step.next_state.size())] = value;
  }
};

/// One reading, chosen at random, becomes NaN.
struct Dropout {
  double rate = 0.01;

  void validate() const { detail::require_in("rate", rate, detail::unit); }

  void inject_fault(Transition<>& step, Rng& rng) const {
    Sentinel{rate, detail::not_a_number}.inject_fault(step, rng);
  }
};

/// One sensor, chosen at random, repeats its last reading for `length` steps. While it does, no
/// other sticks.
struct Stuck {
  double rate = 0.01;
  Index length = 20;

  struct Stretch {
    Index channel = 0;
    Index steps_left = 0;
  } stretch{};  ///< The stuck stretch that is under way in this episode.

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("length", length, detail::at_least_one);
  }

  void inject_fault(Transition<>& step, Rng& rng) {
    if (stretch.steps_left == 0 && rng.uniform() < rate)
      stretch = {rng.below(step.next_state.size()), length};
    if (stretch.steps_left == 0) return;
    --stretch.steps_left;
    step.next_state[stretch.channel] = step.state[stretch.channel];
  }
};

/// The whole observation becomes NaN.
struct Flicker {
  double rate = 0.2;

  void validate() const { detail::require_in("rate", rate, detail::unit); }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate) step.next_state.setConstant(detail::not_a_number);
  }
};

// The next three measure their sizes in `deviations`, one for each channel. Without them, they take
// the deviation that the channel has had so far in the episode.

/// Every reading moves by a uniform number in [−1, 1], times `scale` deviations.
struct Jitter {
  using Moments = detail::RunningDeviations;

  double rate = 0.3;
  double scale = 1;
  Moments seen{};
  Eigen::VectorXd deviations{};

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("scale", scale, detail::non_negative);
    detail::require_deviations(deviations);
  }

  void inject_fault(Transition<>& step, Rng& rng);
};

/// Each reading by itself moves with probability `rate`, up or down by `low` to `high` deviations.
struct Spikes {
  double rate = 0.02;
  double low = 3;
  double high = 10;
  Eigen::VectorXd deviations{};
  detail::RunningDeviations seen{};

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("low", low, detail::non_negative);
    detail::require_in("high", high, {'[', low, detail::infinity, ')'});
    detail::require_deviations(deviations);
  }

  void inject_fault(Transition<>& step, Rng& rng);
};

/// In every step, each reading gets normal noise of `scale` deviations.
struct SensorNoise {
  double scale = 0.3;
  Eigen::VectorXd deviations{};
  detail::RunningDeviations seen{};

  void validate() const {
    detail::require_in("scale", scale, detail::non_negative);
    detail::require_deviations(deviations);
  }

  void inject_fault(Transition<>& step, Rng& rng);
};

/// The step is reported as a fall that did not happen, which ends the episode.
struct FalseEnd {
  double rate = 0.002;

  void validate() const { detail::require_in("rate", rate, detail::unit); }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate) step.terminated = true;
  }
};

}  // namespace rpg::faults

#ifndef RPG_COMPILED
#include <rpg/adversary/sensor_faults.ipp>
#endif
