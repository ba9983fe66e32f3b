#pragma once

#include <rpg/core/limits.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/readings.hpp>
#include <rpg/repair/repair.hpp>
#include <rpg/repair/rewards.hpp>
#include <span>
#include <utility>
#include <vector>

namespace rpg {

RPG_INLINE Repair::Repair(Box actions, const RepairOptions& options)
    : options_{detail::validated(options)}, actions_{std::move(actions)} {}

RPG_INLINE Repair::Repair(Discrete actions, const RepairOptions& options)
    : Repair{MultiDiscrete{actions.size()}, options} {}

RPG_INLINE Repair::Repair(MultiDiscrete actions, const RepairOptions& options)
    : options_{detail::validated(options)}, actions_{std::move(actions)} {}

RPG_INLINE Repaired Repair::mend(const Batch& batch) {
  detail::Doubts doubts;
  RepairReport report;
  std::optional<Batch> changed = mend(batch, report, doubts);
  return {changed ? std::move(*changed) : Batch{batch}, std::move(report)};
}

RPG_INLINE std::optional<Batch> Repair::mend(const Batch& batch, RepairReport& report,
                                             detail::Doubts& doubts) {
  auto channels = std::make_shared<detail::ChannelRecords>();
  if (channels_) *channels = *channels_;
  report = {.mended = std::vector<bool>(batch.steps())};
  detail::ReadingRepair readings{batch, *channels, report};
  std::vector<Episode> episodes = readings.mend();

  using Episodes = std::span<const Episode>;
  const detail::RewardFeatures features{
      episodes.empty() ? Episodes{batch.begin(), batch.end()} : Episodes{episodes}, actions_};
  if (rewards_ && features.size() != rewards_->features())
    detail::refuse("this batch's observations or actions are not of the earlier batches' size");
  rewards_ = rewards_ ? std::make_shared<detail::RewardRepair>(*rewards_)
                      : std::make_shared<detail::RewardRepair>(features.size(), options_);
  const Eigen::VectorXd rewards = rewards_->mend(batch, features, report, doubts);
  if (episodes.empty() && rewards != batch.rewards()) episodes.assign(batch.begin(), batch.end());
  for (Index e = 0; e < std::ssize(episodes); ++e)
    episodes[e].rewards = rewards.segment(batch.first_step(e), batch[e].steps());

  std::optional<Batch> changed;
  if (!episodes.empty()) changed.emplace(std::move(episodes));
  readings.tell(changed ? *changed : batch, doubts);
  channels_ = std::move(channels);
  return changed;
}

RPG_INLINE void Repair::serialize(Archive& archive) {
  Index features = rewards_ ? rewards_->features() : 0;
  archive.count("repair.features", features, static_cast<Index>(detail::limits::space.high));
  if (archive.restoring()) {
    rewards_ = features > 0 ? std::make_shared<detail::RewardRepair>(features, options_) : nullptr;
    channels_ = std::make_shared<detail::ChannelRecords>();
  }
  if (features == 0) return;
  archive("repair.rewards", *rewards_);
  Archive channels = archive.section("repair.channels");
  channels_->serialize(channels, features / 2);  // Each channel gives two features.
}

}  // namespace rpg
