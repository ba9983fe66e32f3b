#pragma once

#include <rpg/sampling/rollout.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE Rollout assemble(std::vector<EpisodeRecord> records, const CollectorOptions& options) {
  const bool limit_is_default = options.max_episode_steps == CollectorOptions{}.max_episode_steps;
  std::vector<Episode> episodes;
  std::vector<double> rewards;
  Truth truth{.returns = Eigen::VectorXd(std::ssize(records))};
  for (EpisodeRecord& record : records) {
    const auto& earned = record.true_rewards;
    truth.returns[std::ssize(episodes)] = record.true_return();
    rewards.insert(rewards.end(), earned.begin(), earned.end());
    truth.corrupted.insert(truth.corrupted.end(), record.corrupted.begin(), record.corrupted.end());
    truth.failed_episodes += record.failed ? 1 : 0;
    truth.cut_by_default += record.was_cut && limit_is_default ? 1 : 0;
    episodes.push_back(std::move(record.episode));
  }
  truth.rewards = Eigen::VectorXd::Map(rewards.data(), std::ssize(rewards));
  return {Batch{std::move(episodes)}, std::move(truth)};
}

}  // namespace rpg::detail
