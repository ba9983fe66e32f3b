#pragma once

#include <algorithm>

#include "envs/quadruple_tank.hpp"

namespace envs {

/// The quadruple tank's usual controller: each pump holds its own lower tank by a PI loop. The
/// integral stops while the pump is at a limit.
struct PiLoops {
  Eigen::Array2d integrals = Eigen::Array2d::Zero();

  Eigen::Vector2d act(const QuadrupleTank::Observation& observation) {
    constexpr double gain = 1.5;           // V / cm
    constexpr double integral_gain = 0.3;  // V / cm in a step
    Eigen::Vector2d volts;
    for (int i = 0; i < 2; ++i) {
      const double error = observation[4 + i] - observation[i];
      const double wanted = 3 + gain * error + integrals[i];
      volts[i] = std::clamp(wanted, 0.0, 6.0);
      if (volts[i] == wanted) integrals[i] += integral_gain * error;
    }
    return volts;
  }
};

}  // namespace envs
