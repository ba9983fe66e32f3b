#pragma once

#include <cmath>
#include <numbers>
#include <rpg/core/env.hpp>

namespace envs {

/// Push a cart left (0) or right (1) to keep a pole upright; each step earns 1, for up to 500.
/// The system of Barto, Sutton and Anderson (1983), with the figures of Gymnasium's CartPole-v1.
struct CartPole {
  Eigen::Vector4d state{0, 0, 0, 0};  ///< Position, velocity, angle from upright, its rate.
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{4}; }
  static rpg::Discrete action_space() { return rpg::Discrete{2}; }

  Eigen::Vector4d reset(rpg::Rng& rng) {
    for (double& x : state) x = rng.uniform(-0.05, 0.05);
    time = 0;
    return state;
  }

  rpg::Step<Eigen::Vector4d> step(int action, rpg::Rng& /*rng*/) {
    constexpr double gravity = 9.8;
    constexpr double pole_mass = 0.1;
    constexpr double total_mass = 1.1;
    constexpr double half_length = 0.5;
    constexpr double timestep = 0.02;
    constexpr double steepest = 12 * std::numbers::pi / 180;

    const double sin = std::sin(state[2]);
    const double cos = std::cos(state[2]);
    const double lever = pole_mass * half_length;
    const double push = (action == 1 ? 10 : -10) + lever * state[3] * state[3] * sin;
    const double swing = (total_mass * gravity * sin - push * cos) /
                         (4.0 / 3 * total_mass * half_length - lever * cos * cos);
    const double acceleration = (push - lever * swing * cos) / total_mass;
    state += timestep * Eigen::Vector4d{state[1], acceleration, state[3], swing};

    return {.observation = state,
            .reward = 1,
            .terminated = std::abs(state[0]) > 2.4 || std::abs(state[2]) > steepest,
            .truncated = ++time >= 500};
  }
};

}  // namespace envs
