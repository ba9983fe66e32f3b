#pragma once

#include <rpg/core/env.hpp>

namespace envs {

/// A sparse reward. Move about a plane, at a small cost, for up to 50 steps; reaching a beacon that
/// cannot be seen earns 100. A random walk finds it a few times in a hundred.
struct Beacon {
  Eigen::Vector2d position{0, 0};
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{2, -1, 1}; }

  Eigen::Vector2d reset(rpg::Rng& rng) {
    time = 0;
    return position = {rng.uniform(-0.1, 0.1), rng.uniform(-0.1, 0.1)};
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& move, rpg::Rng& /*rng*/) {
    position += 0.1 * move;
    const bool found = (position - Eigen::Vector2d{0.7, 0.5}).norm() < 0.2;
    return {.observation = position,
            .reward = (found ? 100 : 0) - 0.01 * move.squaredNorm(),
            .terminated = found,
            .truncated = ++time >= 50};
  }
};

}  // namespace envs
