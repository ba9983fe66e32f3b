#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/core/env.hpp>

namespace envs {

/// Swing a rod up with a weak motor and hold it there, for 200 steps.
/// The figures are those of Gymnasium's Pendulum-v1.
struct Pendulum {
  double angle = 0;  ///< From upright.
  double speed = 0;
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{3}; }
  static rpg::Box action_space() { return rpg::Box{1, -2, 2}; }

  Eigen::Vector3d observe() const { return {std::cos(angle), std::sin(angle), speed}; }

  Eigen::Vector3d reset(rpg::Rng& rng) {
    angle = rng.uniform(-std::numbers::pi, std::numbers::pi);
    speed = rng.uniform(-1, 1);
    time = 0;
    return observe();
  }

  rpg::Step<Eigen::Vector3d> step(const Eigen::VectorXd& action, rpg::Rng& /*rng*/) {
    constexpr double timestep = 0.05;
    constexpr double inertia = 1.0 / 3;  // 1 kg and 1 m, about its end
    constexpr double weight_moment = 5;  // with g = 10

    const double torque = std::clamp(action[0], -2.0, 2.0);
    const double tilt = std::remainder(angle, 2 * std::numbers::pi);
    const double cost = tilt * tilt + 0.1 * speed * speed + 0.001 * torque * torque;
    speed += timestep * (weight_moment * std::sin(angle) + torque) / inertia;
    speed = std::clamp(speed, -8.0, 8.0);
    angle += timestep * speed;
    return {.observation = observe(), .reward = -cost, .truncated = ++time >= 200};
  }
};

}  // namespace envs
