#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/env.hpp>

namespace envs {

/// Rock a weak car out of a valley: reverse (0), coast (1) or drive (2). Each step costs 1, for up
/// to 200. Moore's task (1990), with the figures of Gymnasium's MountainCar-v0.
struct MountainCar {
  double position = 0;
  double velocity = 0;
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Discrete action_space() { return rpg::Discrete{3}; }

  Eigen::Vector2d reset(rpg::Rng& rng) {
    *this = {.position = rng.uniform(-0.6, -0.4)};
    return {position, velocity};
  }

  rpg::Step<Eigen::Vector2d> step(int action, rpg::Rng& /*rng*/) {
    constexpr double wall = -1.2;
    velocity += 0.001 * (action - 1) - 0.0025 * std::cos(3 * position);
    velocity = std::clamp(velocity, -0.07, 0.07);
    position = std::clamp(position + velocity, wall, 0.6);
    if (position == wall) velocity = std::max(velocity, 0.0);
    return {.observation = {position, velocity},
            .reward = -1,
            .terminated = position >= 0.5 && velocity >= 0,
            .truncated = ++time >= 200};
  }
};

}  // namespace envs
