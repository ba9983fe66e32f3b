#pragma once

#include <cmath>
#include <rpg/core/env.hpp>

namespace fixtures {

/// The README's task: steer x to 0, or to a set point, which is the second reading.
struct Slider {
  const double* share_with_set_point = nullptr;  ///< Of the episodes; the others have 0.
  double nan_rate = 0;  ///< If positive, the second reading is noise that is NaN this often.
  double offset = 0;    ///< Of the readings.
  double x = 0;
  double set_point = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }

  Eigen::Vector2d observe(rpg::Rng& rng) const {
    double second = set_point;
    if (nan_rate > 0) second = rng.uniform() < nan_rate ? std::nan("") : rng.normal();
    return Eigen::Array2d{x, second} + offset;
  }

  Eigen::Vector2d reset(rpg::Rng& rng) {
    x = rng.uniform(-1, 1);
    set_point = share_with_set_point != nullptr && rng.uniform() < *share_with_set_point ? 1 : 0;
    return observe(rng);
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& push, rpg::Rng& rng) {
    x += 0.2 * push[0];
    return {observe(rng), -(x - set_point) * (x - set_point)};
  }
};

}  // namespace fixtures
