#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg {

/// What really happened in a batch. It is for metrics: no learner or filter accepts it.
struct Truth {
  Eigen::VectorXd rewards{};      ///< For each step, the environment's own reward.
  std::vector<bool> corrupted{};  ///< For each step, whether the adversary changed it.
  Eigen::VectorXd returns{};      ///< For each episode, the sum of its true rewards.
  Index failed_episodes = 0;      ///< How many ended because the simulator broke down.
  Index cut_by_default = 0;       ///< How many were truncated by the default `max_episode_steps`.
};

/// A batch, and the truth about it.
struct Rollout {
  Batch batch;
  Truth truth;
};

}  // namespace rpg
