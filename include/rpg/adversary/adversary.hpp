#pragma once

#include <concepts>
#include <optional>
#include <rpg/adversary/budget.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <utility>

namespace rpg {

/// One step, (s, a, r, s′), on its way to the learner. An attack may change what is not const.
template <class State = Eigen::VectorXd, class Action = Vector>
struct Transition {
  const Index episode;   ///< Counted from 0 over the whole run.
  const Index time;      ///< Counted from 0 in this episode.
  const State& state;    ///< As the learner saw it.
  const Action& action;  ///< As drawn, unclipped; or a choice's number.
  double& reward;
  State& next_state;
  bool& terminated;  ///< Whether `next_state` ends the task.
};

/// An attack within the paper's definition. It sees every step and may change any; the first change
/// in an episode charges that episode to the budget, and if the budget has no room the changes are
/// undone. Each episode gets a fresh copy, so members can remember that episode's past.
template <class A, class T = Transition<>>
concept StepAttack = std::copy_constructible<A> && requires(A attack, T& transition, Rng& rng) {
  attack.corrupt(transition, rng);
};

/// What an episode of a Sampler is about to return. An attack may change what is not const.
template <class State>
struct Estimate {
  const Index episode;
  State& state;
  int& action;
  double& q;
};

/// An attack on an Estimate. It is charged to the budget as a StepAttack is, and may be one as
/// well.
template <class A, class State>
concept HijackAttack = std::copy_constructible<A> &&
    requires(A attack, Estimate<State>& estimate, Rng& rng) {
  attack.hijack(estimate, rng);
};

/// An attack that rewrites a finished batch's rewards, in step order. It is told ε, but the episode
/// budget does not bind it.
template <class A>
concept UnbudgetedAttack = std::copy_constructible<A> &&
    requires(const A attack, Eigen::VectorXd& rewards, double eps) {
  attack.corrupt_batch(rewards, eps);
};

/// An attack that sees a whole clean batch, and proposes a reward for each of its steps. The
/// episodes that it would change get theirs, in order, as far as the budget allows. To propose
/// nothing it returns std::nullopt, or an empty vector.
template <class A>
concept HindsightAttack = std::copy_constructible<A> &&
    requires(const A attack, const Batch& batch) {
  { attack.rewrite(batch) } -> std::convertible_to<std::optional<Eigen::VectorXd>>;
};

/// An attack on the record of a finished episode, which the policy therefore never acted on. It is
/// told how many steps the run had before that episode, and may change the values but not the
/// shapes. A change is charged to the budget, and is undone if the budget has no room.
template <class A>
concept RecordAttack = std::copy_constructible<A> &&
    requires(const A attack, Episode& episode, Index earlier_steps) {
  attack.corrupt_record(episode, earlier_steps);
};

/// A fault of single steps, which may strike in every episode: the budget does not bind it. Each
/// episode gets a fresh copy, so members can remember that episode's past.
template <class A>
concept StepFault = std::copy_constructible<A> &&
    requires(A fault, Transition<>& transition, Rng& rng) {
  fault.inject_fault(transition, rng);
};

/// What a Collector accepts.
template <class A>
concept Attack =
    StepAttack<A> || HindsightAttack<A> || UnbudgetedAttack<A> || RecordAttack<A> || StepFault<A>;

/// Changes nothing.
struct NoAttack {
  template <class T>
  void corrupt(T& /*transition*/, Rng& /*rng*/) const {}
};

/// The paper's ε-contamination adversary: an attack, and the budget that holds it to εK episodes.
template <class A = NoAttack>
class Adversary {
 public:
  Adversary() = default;
  Adversary(A attack, BudgetOptions options)
      : attack_{detail::validated(std::move(attack))}, budget_{options} {}

  /// An adversary with no budget, since faults of single steps need none.
  explicit Adversary(A faults) requires StepFault<A> : Adversary{std::move(faults), {}} {}

  const A& attack() const { return attack_; }
  const Budget& budget() const { return budget_; }
  Budget& budget() { return budget_; }

 private:
  A attack_{};
  Budget budget_;
};

}  // namespace rpg
