#pragma once

#include <rpg/core/limits.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/readings.hpp>
#include <rpg/repair/repair.hpp>
#include <rpg/repair/rewards.hpp>
#include <utility>
#include <vector>

namespace rpg {

RPG_INLINE Repair::Repair(Box actions, const RepairOptions& options)
    : options_{detail::validated(options)}, actions_{std::move(actions)} {}

RPG_INLINE Repair::Repair(Discrete actions, const RepairOptions& options)
    : options_{detail::validated(options)}, actions_{actions} {}

RPG_INLINE Repaired Repair::mend(const Batch& batch) {
  std::vector<Episode> episodes(batch.begin(), batch.end());
  RepairReport report{.mended = std::vector<bool>(batch.steps())};
  detail::ReadingRepair{episodes, report}.mend();

  const detail::RewardFeatures features{episodes, actions_};
  if (rewards_ && features.size() != rewards_->features())
    detail::refuse("this batch's observations or actions are not of the earlier batches' size");
  const Eigen::VectorXd rewards = own_rewards(features.size()).mend(batch, features, report);
  for (Index e = 0; e < batch.size(); ++e)
    episodes[e].rewards = rewards.segment(batch.first_step(e), batch[e].steps());
  return {Batch{std::move(episodes)}, std::move(report)};
}

RPG_INLINE void Repair::serialize(Archive& archive) {
  Index features = rewards_ ? rewards_->features() : 0;
  archive.count("repair.features", features, static_cast<Index>(detail::limits::space.high));
  if (archive.restoring()) rewards_.reset();
  if (features == 0) return;
  // Saving only reads, so it needs no copy.
  archive("repair.rewards", archive.restoring() ? own_rewards(features) : *rewards_);
}

/// What has been learnt of the rewards, copied first so that no other Repair sees it change.
RPG_INLINE detail::RewardRepair& Repair::own_rewards(Index features) {
  rewards_ = rewards_ ? std::make_shared<detail::RewardRepair>(*rewards_)
                      : std::make_shared<detail::RewardRepair>(features, options_);
  return *rewards_;
}

}  // namespace rpg
