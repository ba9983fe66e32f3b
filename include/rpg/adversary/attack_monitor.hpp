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

/// Runs an attack through one episode. It finds what the attack changed by comparing the values
/// before and after, and undoes the changes if the budget has not permitted them.
template <class A, class State>
class AttackMonitor {
 public:
  AttackMonitor(A attack, bool permitted, Rng rng)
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

  /// Applies the attack's faults to a step, which needs no permission. They draw from their own
  /// `rng`, so that they strike the same steps with permission and without. Returns whether one
  /// struck.
  bool inject_faults(Transition<> step, Rng& rng) {
    if constexpr (StepFault<A>) {
      return changes(step.next_state, step.terminated, step.reward, true,
                     [&] { attack_.inject_fault(step, rng); });
    }
    return false;
  }

  /// Shows the attack what a Sampler's episode returns. Returns whether that is now corrupt.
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
    const bool changed = changes(state, label, number, permitted_, act);
    tried_ = tried_ || changed;
    return changed && permitted_;
  }

  /// Whether `act` changes any of three values. The change is undone unless it is to be kept.
  template <class Label, class Act>
  bool changes(State& state, Label& label, double& number, bool keep, const Act& act) {
    true_state_ = state;
    const Label true_label = label;
    const double true_number = number;
    act();
    const bool changed =
        label != true_label || !unchanged(number, true_number) || !unchanged(state, true_state_);
    if (changed && keep) return true;
    if (changed) state = true_state_;
    label = true_label;
    number = true_number;  // even if equal: −0 has other bits than 0
    return changed;
  }

  A attack_;
  bool permitted_;
  Rng rng_;
  bool tried_ = false;
  State true_state_{};
};

}  // namespace rpg::detail
