#pragma once

#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/attack_monitor.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <utility>
#include <vector>

// The attacks that act on episodes after they have been played.

namespace rpg::detail {

/// Puts a forged record in an episode's place, and marks the steps in which the two differ. Returns
/// whether there are any.
inline bool adopt_forgery(Episode forged, Played& played) {
  const Episode& real = played.episode;
  const Index steps = real.steps();
  require_size("the attack's rewards", forged.steps(), steps);
  require_size("the attack's observations", forged.observations.cols(), steps + 1);
  require_size("the attack's observation", forged.observations.rows(), real.observations.rows());
  const auto same_observation = [&](Index t) {
    for (Index j = 0; j < real.observations.rows(); ++j) {
      if (!unchanged(double{forged.observations(j, t)}, double{real.observations(j, t)}))
        return false;
    }
    return true;
  };

  bool changed = false;
  for (Index t = 0; t < steps; ++t) {
    if (unchanged(forged.rewards[t], real.rewards[t]) && same_observation(t + 1) &&
        (t > 0 || same_observation(0)) && (t + 1 < steps || forged.terminated == real.terminated))
      continue;
    played.corrupted[t] = 1;
    changed = true;
  }
  forged.actions = real.actions;  // They are the learner's own, and no attack may change them.
  if (changed) played.episode = std::move(forged);
  return changed;
}

/// A reward for each step, or none if the attack proposes none.
template <class A>
Eigen::VectorXd proposed_rewards(const A& attack, const std::vector<Played>& played) {
  if constexpr (HindsightAttack<A>) {
    std::vector<Episode> episodes;
    episodes.reserve(played.size());
    for (const Played& one : played) episodes.push_back(one.episode);
    const Batch batch{std::move(episodes)};
    Eigen::VectorXd proposed = attack.rewrite(batch);
    if (proposed.size() > 0) require_size("the attack's rewards", proposed.size(), batch.steps());
    return proposed;
  }
  return {};
}

/// Lets the attack at a batch in which it has spent nothing yet. The adversary's own budget is the
/// one from before the batch, and `budget` is charged anew for the batch's episodes.
template <class A>
void attack_in_hindsight(const Adversary<A>& adversary, Index earlier_steps,
                         std::vector<Played>& played, Budget& budget) {
  const Budget& before = adversary.budget();
  if (budget.spent() > before.spent() || budget.spent() == budget.limit(budget.episodes())) return;
  const Eigen::VectorXd proposed = proposed_rewards(adversary.attack(), played);

  budget = before;
  Index first = 0;
  for (Played& one : played) {
    const Index steps = one.episode.steps();
    bool changed = false;
    if (budget.allows_next()) {
      Episode forged = one.episode;
      if (proposed.size() > 0) forged.rewards = proposed.segment(first, steps);
      if constexpr (RecordAttack<A>)
        adversary.attack().corrupt_record(forged, earlier_steps + first);
      changed = adopt_forgery(std::move(forged), one);
    }
    budget.record(changed);
    first += steps;
  }
}

}  // namespace rpg::detail
