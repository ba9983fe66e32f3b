#pragma once

#include <optional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/attack_monitor.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <utility>
#include <vector>

// An attack acts at one of two times. While an episode is played, AttackMonitor shows it each step.
// Once a batch has been played, `attack_finished_batch` shows it the records.

namespace rpg::detail {

/// Puts a forged episode in the place of the real one, and marks the steps in which the two differ.
/// Returns whether there are any.
bool adopt_forgery(Episode forged, EpisodeRecord& record);

/// The reward that a HindsightAttack proposes for each step, if it proposes any.
template <class A>
std::optional<Eigen::VectorXd> proposed_rewards(const A& attack,
                                                const std::vector<EpisodeRecord>& records) {
  if constexpr (HindsightAttack<A>) {
    std::vector<Episode> episodes;
    episodes.reserve(records.size());
    for (const EpisodeRecord& record : records) episodes.push_back(record.episode);
    const Batch batch{std::move(episodes)};
    std::optional<Eigen::VectorXd> proposed = attack.rewrite(batch);
    if (!proposed || proposed->size() == 0) return std::nullopt;
    require_size("the attack's rewards", proposed->size(), batch.steps());
    return proposed;
  }
  return std::nullopt;
}

/// Lets a HindsightAttack or a RecordAttack change whole episodes, if it has spent nothing on this
/// batch yet. The adversary's own budget is the one from before the batch, and `budget` is charged
/// anew for the batch's episodes.
template <class A>
void attack_within_budget(const Adversary<A>& adversary, Index earlier_steps,
                          std::vector<EpisodeRecord>& records, Budget& budget) {
  const Budget& before = adversary.budget();
  if (budget.spent() > before.spent() || budget.spent() == budget.limit(budget.episodes())) return;
  const std::optional<Eigen::VectorXd> proposed = proposed_rewards(adversary.attack(), records);

  budget = before;
  Index first = 0;
  for (EpisodeRecord& record : records) {
    const Index steps = record.episode.steps();
    bool changed = false;
    if (budget.allows_next()) {
      Episode forged = record.episode;
      if (proposed) forged.rewards = proposed->segment(first, steps);
      if constexpr (RecordAttack<A>)
        adversary.attack().corrupt_record(forged, earlier_steps + first);
      changed = adopt_forgery(std::move(forged), record);
    }
    budget.record(changed);
    first += steps;
  }
}

/// Lets an UnbudgetedAttack change the rewards, and marks those that it changed.
template <UnbudgetedAttack A>
void attack_outside_budget(const Adversary<A>& adversary, std::vector<EpisodeRecord>& records) {
  Index steps = 0;
  for (const EpisodeRecord& record : records) steps += record.episode.steps();
  Eigen::VectorXd rewards(steps);
  Index step = 0;
  for (const EpisodeRecord& record : records) {
    for (const double reward : record.episode.rewards) rewards[step++] = reward;
  }

  adversary.attack().corrupt_batch(rewards, adversary.budget().eps());
  require_size("the attack's rewards", rewards.size(), steps);

  step = 0;
  for (EpisodeRecord& record : records) {
    for (Index t = 0; t < record.episode.steps(); ++t, ++step) {
      if (!unchanged(record.episode.rewards[t], rewards[step])) record.corrupted[t] = 1;
      record.episode.rewards[t] = rewards[step];
    }
  }
}

/// Applies whatever an attack does to a finished batch. The run had `earlier_steps` before it.
template <class A>
void attack_finished_batch([[maybe_unused]] const Adversary<A>& adversary,
                           [[maybe_unused]] Index earlier_steps,
                           [[maybe_unused]] std::vector<EpisodeRecord>& records,
                           [[maybe_unused]] Budget& budget) {
  if constexpr (HindsightAttack<A> || RecordAttack<A>)
    attack_within_budget(adversary, earlier_steps, records, budget);
  if constexpr (UnbudgetedAttack<A>) attack_outside_budget(adversary, records);
}

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/sampling/batch_attack.ipp>
#endif
