#pragma once

#include <rpg/core/env.hpp>

namespace envs {

/// Honest luck, for 50 steps. Arm 0 pays 1. Arm 1 pays 30 one time in ten and else nothing, so it
/// is three times as good, though it usually looks worse. The observation is noise.
struct TwoArms {
  double safe = 1;      ///< What arm 0 pays.
  double usual = 0;     ///< What arm 1 pays nine times in ten.
  double jackpot = 30;  ///< What it pays otherwise.
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{1}; }
  static rpg::Discrete action_space() { return rpg::Discrete{2}; }

  Eigen::Vector<double, 1> reset(rpg::Rng& rng) {
    time = 0;
    return Eigen::Vector<double, 1>{rng.normal()};
  }

  rpg::Step<Eigen::Vector<double, 1>> step(int arm, rpg::Rng& rng) {
    const double gamble = rng.uniform() < 0.1 ? jackpot : usual;
    return {.observation = Eigen::Vector<double, 1>{rng.normal()},
            .reward = arm == 0 ? safe : gamble,
            .truncated = ++time >= 50};
  }
};

}  // namespace envs
