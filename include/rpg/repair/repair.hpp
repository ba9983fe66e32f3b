#pragma once

#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/options.hpp>
#include <rpg/repair/readings.hpp>
#include <rpg/repair/report.hpp>
#include <rpg/repair/rewards.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// A batch with its false readings and rewards replaced, and what they were.
struct Repaired {
  Batch batch;
  RepairReport report;
};

/// Mends single readings and rewards, and leaves the rest of each episode as it is. It is told no
/// rate of faults, and knows no learner: the actions may come from any policy. docs/repair.md gives
/// the rules, and their limits.
class Repair {
 public:
  Repair() = default;
  explicit Repair(const RepairOptions& options) : options_{detail::validated(options)} {}

  /// With the task's action space it predicts the rewards better.
  explicit Repair(Box actions, const RepairOptions& options = {})
      : options_{detail::validated(options)}, actions_{std::move(actions)} {}
  explicit Repair(Discrete actions, const RepairOptions& options = {})
      : options_{detail::validated(options)}, actions_{actions} {}

  /// It learns the rewards as it goes, so give one Repair the batches of one task, in order.
  Repaired mend(const Batch& batch) {
    std::vector<Episode> episodes(batch.begin(), batch.end());
    RepairReport report{.mended = std::vector<bool>(batch.steps())};
    detail::ReadingRepair{episodes, report}.mend();

    const detail::RewardFeatures features{episodes, actions_};
    if (!rewards_) rewards_.emplace(features.size(), options_);
    if (features.size() != rewards_->features())
      detail::refuse("this batch's observations or actions are not of the earlier batches' size");
    const Eigen::VectorXd rewards = rewards_->mend(batch, features, report);
    for (Index e = 0; e < batch.size(); ++e)
      episodes[e].rewards = rewards.segment(batch.first_step(e), batch[e].steps());
    return {Batch{std::move(episodes)}, std::move(report)};
  }

  void serialize(Archive& archive) {
    Index features = rewards_ ? rewards_->features() : 0;
    archive.count("repair.features", features, static_cast<Index>(detail::limits::space.high));
    if (archive.restoring()) rewards_.reset();
    if (features == 0) return;
    if (!rewards_) rewards_.emplace(features, options_);
    archive("repair.rewards", *rewards_);
  }

 private:
  RepairOptions options_;
  detail::AnyActions actions_;
  std::optional<detail::RewardRepair> rewards_;  // from the first batch on, which gives its size
};

}  // namespace rpg
