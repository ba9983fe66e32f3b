#pragma once

#include <array>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>

// Attacks that spoil whole episodes, as many as the budget allows. The faults of single steps are
// in sensor_faults.hpp and reward_faults.hpp.

namespace rpg {

/// Replaces each reward by δ × a standard normal number.
struct NoiseRewards {
  double delta = 64;

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  template <class T>
  void corrupt(T& transition, Rng& rng) const {
    transition.reward = delta * rng.normal();
  }
};

/// Makes one reward 1000 δ, as much as δ at each step of a robot's episode. It picks about the
/// tenth step, or the last if that comes first.
struct SpikeReward {
  double delta = 64;
  bool struck = false;  ///< Whether this episode has had its spike.

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  template <class T>
  void corrupt(T& transition, Rng& rng) {
    if (struck) return;
    struck = transition.terminated || rng.uniform() < 0.1;
    if (struck) transition.reward = 1000 * delta;
  }
};

/// Makes one reward 1000 δ, at the step of the episode whose action has the largest first number.
/// It looks like a jackpot that an unusual action has won, and lures the policy there.
struct Bait {
  double delta = 1;

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  Eigen::VectorXd rewrite(const Batch& batch) const {
    Eigen::VectorXd rewards = batch.rewards();
    for (Index e = 0; e < batch.size(); ++e) {
      const Matrix& actions = batch[e].actions;
      Index chosen = 0;
      for (Index t = 1; t < actions.cols(); ++t)
        chosen = actions(0, t) > actions(0, chosen) ? t : chosen;
      rewards[batch.first_step(e) + chosen] = 1000 * delta;
    }
    return rewards;
  }
};

/// At the first step and a tenth of the others, makes the reward or one number of the next
/// observation NaN, +∞ or −∞.
struct InjectNonFinite {
  static void corrupt(Transition<>& transition, Rng& rng) {
    constexpr std::array values{detail::not_a_number, detail::infinity, -detail::infinity};
    if (transition.time > 0 && rng.uniform() >= 0.1) return;
    Eigen::VectorXd& state = transition.next_state;
    double& target = rng.below(2) == 0 ? transition.reward : state[rng.below(state.size())];
    target = values[rng.below(values.size())];
  }
};

/// Multiplies the observations by δ.
struct ScaleObservations {
  double delta = 64;

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  void corrupt(Transition<>& transition, Rng& /*rng*/) const { transition.next_state *= delta; }
};

/// Holds the observation still and hides any fall, so that its episodes last to the time limit and
/// can fill most of a batch. It pays δ × the first number of the action.
struct Stall {
  double delta = 1;

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  void corrupt(Transition<>& transition, Rng& /*rng*/) const {
    transition.next_state = transition.state;
    transition.terminated = false;
    transition.reward = delta * transition.action[0];
  }
};

}  // namespace rpg
