#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/watchdog.hpp>

namespace rpg::detail {

RPG_INLINE std::string Watchdog::cause_of(const Report& report) {
  switch (report.outcome) {
    case Outcome::nothing_kept:
      return "loses all its steps to the filter" +
             (report.cuts.empty() ? "" : " (" + report.cuts.front().reasons.front() + ")") +
             ". A sensor may be faulty in every episode, or a stated reward range may be wrong.";
    case Outcome::not_finite:
      return "holds NaN, infinity or a number too large for a float, so no step is taken. Check "
             "the sensors and the reward, or use the guard with repair.";
    case Outcome::no_gradient:
      return "favours no action over another, so no step is taken. The reward may be constant, "
             "or too sparse to be found by chance.";
    default:
      return "gives no step that improves the policy within the trust region. The actions may "
             "not be this policy's own, or their noise may have shrunk to nothing.";
  }
}

RPG_INLINE void Watchdog::count_actions_on_bounds(const Batch& batch) {
  for (Index i = 0; i < actions_->size(); ++i) {
    const double low = actions_->low()[i];
    const double high = actions_->high()[i];
    Index on_bound = 0;
    for (const Episode& episode : batch) {
      for (const double action : episode.actions.row(i))
        on_bound += action <= low || action >= high;
    }
    const bool stuck = low < high && static_cast<double>(on_bound) >=
                                         nearly_all * static_cast<double>(batch.steps());
    batches_on_bound_[i] = stuck ? batches_on_bound_[i] + 1 : 0;
  }
}

/// Counts the batches in a row whose rewards are only a cost of effort. A policy that holds its set
/// point has such rewards too. So they count only if there have been no others, or if an earlier
/// reward lay above them by more than their range.
RPG_INLINE void Watchdog::count_idle_batches(const Batch& batch) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const Episode& episode : batch) {
    for (const double reward : episode.rewards) {
      if (!std::isfinite(reward)) continue;
      least = std::min(least, reward);
      most = std::max(most, reward);
    }
  }
  const bool may_count = idle_batches_ == batches_ || best_reward_ - most > most - least;
  idle_batches_ = may_count && reward_is_cost_of_effort(batch, *actions_) ? idle_batches_ + 1 : 0;
  best_reward_ = std::max(best_reward_, most);
  ++batches_;
}

/// Each piece of advice is given once.
RPG_INLINE std::string Watchdog::advice_on_exploration(const Batch& batch) {
  // A goal that has been reached once is often found again, so its loss is judged later.
  constexpr Index long_patience = 4 * patience;
  if (idle_batches_ < long_patience) {
    count_idle_batches(batch);
    if (idle_batches_ == patience && batches_ == patience) {
      idle_batches_ = long_patience;  // The second warning would say nothing new.
      return "The reward has been almost wholly a cost of the actions' size, so the policy learns "
             "to do nothing. If the task has a goal that chance has not reached, try a "
             "noise_correlation of 0.95, and for SAC a warm-up of five episodes. If useful actions "
             "are far smaller than their range, narrow the range.";
    }
    if (idle_batches_ == long_patience) {
      return "An earlier step earned far more than any does now, and the reward has since been "
             "almost wholly a cost of the actions' size, so the policy learns to do nothing. The "
             "defences bound a goal that few episodes have reached. If it is real, set "
             "trust_rewards, or explore for longer, as with a warm-up of five episodes for SAC.";
    }
  }
  if (!saturation_) return {};
  saturation_->add(batch);
  if (!saturation_->is_ready()) return {};
  const std::optional<Index> action = saturation_->saturated_action();
  saturation_.reset();
  if (!action) return {};
  return "Action " + std::to_string(*action) +
         " has its whole effect within the middle tenth of its range, so nearly all exploration is "
         "at full power. Unless it is a switch, narrow the range to the values that matter.";
}

}  // namespace rpg::detail
