#pragma once

#include <algorithm>
#include <limits>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/normaliser.hpp>

namespace rpg::detail {

/// Lets tiny batches wait for their verdict, if they hold nothing new. To judge a whole window for
/// each single step would take far longer than to learn from it.
class Grace {
 public:
  Index waiting_steps() const { return waiting_; }

  /// Starts afresh, after the steps of `judged` have been given their weights.
  void renew(const Batch& judged, const Vector& weights) {
    *this = {};
    const Eigen::VectorXd rewards = judged.rewards();
    for (Index i = 0; i < rewards.size(); ++i) {
      if (weights[i] < 1) continue;
      least_reward_ = std::min(least_reward_, rewards[i]);
      most_reward_ = std::max(most_reward_, rewards[i]);
    }
  }

  /// Whether a batch may wait. Its rewards must lie among those that were last kept in full, and
  /// its readings within 5 deviations of their means.
  bool is_granted(const Batch& batch, const Normaliser& normaliser) {
    if (waiting_ + batch.steps() >= most_steps) return false;
    for (const Episode& episode : batch) {
      for (const double reward : episode.rewards) {
        if (!(reward >= least_reward_ && reward <= most_reward_)) return false;
      }
      for (Index i = 0; i < episode.observations.size(); ++i) {
        const Index j = i % normaliser.size();
        const double distance = episode.observations(i) - normaliser.mean()[j];
        if (!(distance * distance <= 25 * normaliser.variance()[j])) return false;
      }
      if (!episode.actions.allFinite()) return false;
    }
    waiting_ += batch.steps();
    return true;
  }

  void serialize(Archive& archive) {
    archive.count("waiting", waiting_, most_steps);
    archive("least_reward", least_reward_);
    archive("most_reward", most_reward_);
  }

 private:
  static constexpr Index most_steps = 200;

  Index waiting_ = 0;
  double least_reward_ = std::numeric_limits<double>::max();
  double most_reward_ = std::numeric_limits<double>::lowest();
};

}  // namespace rpg::detail
