#pragma once

#include <algorithm>
#include <rpg/offline/log_rows.hpp>

#include "envs/quadruple_tank.hpp"

namespace envs {

/// The quadruple tank's usual controller: each pump holds its own lower tank by a PI loop. The
/// integral stops while the pump is at a limit.
struct PiLoops {
  double gain = 1.5;           ///< V / cm
  double integral_gain = 0.3;  ///< V / cm in a step
  Eigen::Array2d integrals = Eigen::Array2d::Zero();

  Eigen::Vector2d act(const QuadrupleTank::Observation& observation) {
    Eigen::Vector2d volts;
    for (int i = 0; i < 2; ++i) {
      const double error = observation[4 + i] - observation[i];
      const double wanted = 3 + gain * error + integrals[i];
      volts[i] = std::clamp(wanted, 0.0, 6.0);
      if (volts[i] == wanted) integrals[i] += integral_gain * error;
    }
    return volts;
  }

  /// The log of a tank that runs on without end, with new set points every 50 steps. `dither` is
  /// the deviation of a noise that is added to the pumps, in volts.
  rpg::LogRows record(rpg::Index rows, double dither, rpg::Rng rng) const {
    PiLoops loops = *this;
    rpg::LogRows log{Eigen::MatrixXd(rows, 6), Eigen::MatrixXd(rows, 2), Eigen::VectorXd(rows)};
    QuadrupleTank tank;
    QuadrupleTank::Observation seen = tank.reset(rng);
    for (rpg::Index row = 0; row < rows; ++row) {
      Eigen::Vector2d volts = loops.act(seen);
      for (double& pump : volts) pump = std::clamp(pump + dither * rng.normal(), 0.0, 6.0);
      const auto step = tank.step(volts, rng);
      log.observations.row(row) = seen;
      log.actions.row(row) = volts;
      log.rewards[row] = step.reward;
      seen = step.observation;
      tank.time %= 50;
    }
    return log;
  }
};

}  // namespace envs
