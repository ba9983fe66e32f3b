#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/env.hpp>

namespace envs {

/// Johansson's quadruple tank (2000) in its minimum-phase setting. Each of two pumps fills one
/// lower tank, and the upper tank that drains into the other. Hold the lower levels at their set
/// points, which jump halfway through the 100 steps of 10 seconds.
///
/// The observation is the four levels in cm, lower tanks first, and then the two set points. The
/// action is the pumps' voltages. The reward is minus the mean absolute error of the lower levels.
struct QuadrupleTank {
  using Observation = Eigen::Vector<double, 6>;

  Eigen::Array4d levels = Eigen::Array4d::Zero();
  Eigen::Array2d set_points = Eigen::Array2d::Zero();
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{6}; }
  static rpg::Box action_space() { return rpg::Box{2, 0, 6}; }

  Observation reset(rpg::Rng& rng) {
    levels = {12.4, 12.7, 1.8, 1.4};  // The paper's operating point, at 3 V on both pumps.
    for (double& level : levels) level *= rng.uniform(0.9, 1.1);
    choose_set_points(rng);
    time = 0;
    return observe(rng);
  }

  rpg::Step<Observation> step(const Eigen::VectorXd& volts, rpg::Rng& rng) {
    constexpr int substeps = 20;
    constexpr double seconds = 10.0 / substeps;
    for (int i = 0; i < substeps; ++i) {
      const Eigen::Array4d halfway = levels + seconds / 2 * rates(levels, volts);
      levels = (levels + seconds * rates(halfway, volts)).max(0.0).min(20.0);
    }
    const double error = (levels.head<2>() - set_points).abs().mean();
    if (++time == 50) choose_set_points(rng);
    return {.observation = observe(rng), .reward = -error, .truncated = time >= 100};
  }

  /// dh/dt in cm/s. A tank's outflow is a √(2 g h), by Torricelli's law.
  static Eigen::Array4d rates(const Eigen::Array4d& h, const Eigen::VectorXd& volts) {
    const Eigen::Array4d areas{28, 32, 28, 32};
    const Eigen::Array4d outlets{0.071, 0.057, 0.071, 0.057};
    const Eigen::Array4d out = outlets * (2 * 981 * h.max(0.0)).sqrt();
    const double first = 3.33 * std::clamp(volts[0], 0.0, 6.0);
    const double second = 3.35 * std::clamp(volts[1], 0.0, 6.0);
    const Eigen::Array4d in{0.7 * first + out[2], 0.6 * second + out[3], 0.4 * second, 0.3 * first};
    return (in - out) / areas;
  }

 private:
  void choose_set_points(rpg::Rng& rng) {
    for (double& set_point : set_points) set_point = rng.uniform(10, 15);
  }

  Observation observe(rpg::Rng& rng) const {
    Observation observation;
    observation << levels, set_points;
    for (double& level : observation.head<4>()) level += 0.05 * rng.normal();
    return observation;
  }
};

}  // namespace envs
