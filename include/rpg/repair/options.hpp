#pragma once

#include <cstdint>
#include <optional>
#include <rpg/core/errors.hpp>

namespace rpg {

/// The least and the most that a step's honest reward can be.
struct RewardRange {
  double low = 0;
  double high = 0;

  bool contains(double reward) const { return reward >= low && reward <= high; }

  void validate() const {
    detail::require_in("reward_range.low", low, detail::finite);
    detail::require_in("reward_range.high", high, {'[', low, detail::infinity, ')'});
  }
};

/// What you know of the rewards. Repair needs none of it, but mends more with it.
struct RepairOptions {
  std::optional<RewardRange> reward_range{};  ///< A reward outside it is always mended.
  /// Whether the reward is a function of the observation, the action and the next observation, with
  /// no luck in it. Surprising rewards are then mended even if they follow certain actions.
  bool deterministic_reward = false;
  std::uint64_t seed = 0;      ///< Seeds the model of the reward.
  bool trust_rewards = false;  ///< Whether every finite reward is real, so that none is changed.

  void validate() const {
    if (reward_range) reward_range->validate();
  }
};

}  // namespace rpg
