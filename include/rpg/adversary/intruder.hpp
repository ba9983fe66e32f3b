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

template <class T>
bool unchanged(const T& a, const T& b) {
  return a == b;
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
      return watch(step.next_state, step.terminated, step.reward,
                   [&] { attack_.corrupt(step, rng_); });
    }
    return false;
  }

  /// The same for what an episode returns.
  bool visit(Estimate<State> estimate) {
    if constexpr (HijackAttack<A, State>) {
      return watch(estimate.state, estimate.action, estimate.q,
                   [&] { attack_.hijack(estimate, rng_); });
    }
    return false;
  }

 private:
  /// Lets the attack act on three values, and undoes it if it has no permission.
  template <class Label, class Act>
  bool watch(State& state, Label& label, double& number, const Act& act) {
    if (tried_ && !permitted_) return false;
    true_state_ = state;
    const Label true_label = label;
    const double true_number = number;
    act();
    if (label != true_label || !unchanged(number, true_number) || !unchanged(state, true_state_)) {
      tried_ = true;
      if (permitted_) return true;
      state = true_state_;
      label = true_label;
    }
    number = true_number;  // even if equal: −0 has other bits than 0
    return false;
  }

  A attack_;
  bool permitted_;
  Rng rng_;
  bool tried_ = false;
  State true_state_{};
};

}  // namespace rpg::detail
