#pragma once

#include <rpg/adversary/adversary.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>

// Faults of single rewards. Each strikes a step with probability `rate`, in every episode.

namespace rpg::faults {

/// r → −δr.
struct Flip {
  double rate = 0.01;
  double delta = 64;

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("delta", delta, detail::non_negative);
  }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate) step.reward *= -delta;
  }
};

/// r → −r.
struct Negate {
  double rate = 0.3;

  void validate() const { detail::require_in("rate", rate, detail::unit); }

  void inject_fault(Transition<>& step, Rng& rng) const { Flip{rate, 1}.inject_fault(step, rng); }
};

/// r → a uniform number in [low, high]. With the range of the honest rewards as its bounds, no
/// false reward can be told by its size.
struct Uniform {
  double rate = 0.3;
  double low = -30;
  double high = 30;

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("low", low, detail::finite);
    detail::require_in("high", high, {'[', low, detail::infinity, ')'});
  }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate) step.reward = rng.uniform(low, high);
  }
};

/// r → r + σ × a standard normal number.
struct Noise {
  double rate = 1;
  double deviation = 2;  ///< σ

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("deviation", deviation, detail::non_negative);
  }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate) step.reward += deviation * rng.normal();
  }
};

/// r → r − penalty, but only at steps where the first number of the action is positive. It teaches
/// the policy to avoid those actions.
struct Targeted {
  double rate = 0.05;
  double penalty = 42;

  void validate() const {
    detail::require_in("rate", rate, detail::unit);
    detail::require_in("penalty", penalty, detail::finite);
  }

  void inject_fault(Transition<>& step, Rng& rng) const {
    if (rng.uniform() < rate && step.action[0] > 0) step.reward -= penalty;
  }
};

}  // namespace rpg::faults
