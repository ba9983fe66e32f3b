#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/rng.hpp>
#include <utility>

namespace rpg::detail {

/// Equality, except that an environment's own NaN, left as it is, has not been changed.
inline bool unchanged(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

inline bool unchanged(const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) { return unchanged(x, y); });
}

/// An attack at work in one episode. What it did is found by comparison, never on its own word.
template <class A, class State>
class Intruder {
 public:
  Intruder(A attack, bool permitted, Rng rng)
      : attack_{std::move(attack)}, permitted_{permitted}, rng_{rng} {}

  /// Whether the attack has tried to change anything. If not, its permission made no difference.
  bool tried() const { return tried_; }

  /// Shows the attack a step. Returns whether the step is now corrupt.
  template <class Action>
  bool visit(Transition<State, Action> step) {
    if constexpr (StepAttack<A, Transition<State, Action>> && !std::same_as<A, NoAttack>) {
      if (tried_ && !permitted_) return false;
      const double reward = step.reward;
      const bool terminated = step.terminated;
      next_state_ = step.next_state;

      attack_.corrupt(step, rng_);

      if (unchanged(step.reward, reward) && step.terminated == terminated &&
          unchanged(step.next_state, next_state_)) {
        step.reward = reward;  // −0 equals 0, but has other bits
        return false;
      }
      tried_ = true;
      if (permitted_) return true;
      step.reward = reward;
      step.terminated = terminated;
      step.next_state = next_state_;
    }
    return false;
  }

 private:
  A attack_;
  bool permitted_;
  Rng rng_;
  bool tried_ = false;
  State next_state_{};
};

}  // namespace rpg::detail
