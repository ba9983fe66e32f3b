#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/batch.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/offline/log_rows.hpp>
#include <string>
#include <vector>

namespace offline {

using rpg::Index;

/// Adds U(−σ, σ) to every coordinate in 30% of the columns of each episode's observations or
/// actions, where σ is that coordinate's deviation over the log.
inline void add_noise(std::vector<rpg::Episode>& log, rpg::Matrix rpg::Episode::*part,
                      rpg::Rng& rng) {
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero((log.front().*part).rows());
  Eigen::ArrayXd squares = sums;
  double count = 0;
  for (const rpg::Episode& episode : log) {
    const Eigen::ArrayXXd values = (episode.*part).cast<double>();
    sums += values.rowwise().sum();
    squares += values.square().rowwise().sum();
    count += static_cast<double>(values.cols());
  }
  const Eigen::ArrayXd deviations = (squares / count - (sums / count).square()).sqrt();
  for (rpg::Episode& episode : log) {
    for (auto column : (episode.*part).colwise()) {
      if (rng.uniform() >= 0.3) continue;
      for (Index j = 0; j < column.size(); ++j)
        column[j] += static_cast<float>(deviations[j] * rng.uniform(-1, 1));
    }
  }
}

/// The protocol of Yang et al. (2024), for "observations", "actions", "rewards" or "all". A stored
/// observation is corrupt for both steps that use it.
inline void corrupt(std::vector<rpg::Episode>& log, const std::string& what, rpg::Rng rng) {
  if (what == "observations" || what == "all") add_noise(log, &rpg::Episode::observations, rng);
  if (what == "actions" || what == "all") add_noise(log, &rpg::Episode::actions, rng);
  if (what != "rewards" && what != "all") return;
  for (rpg::Episode& episode : log) {
    for (double& reward : episode.rewards) {
      if (rng.uniform() < 0.3) reward = rng.uniform(-30, 30);
    }
  }
}

/// Gives the tank's four gauges every kind of fault, at random places.
inline void break_gauges(rpg::LogRows& log, rpg::Rng rng) {
  const Index rows = log.observations.rows();
  const auto stretch = [&](Index length) {
    const Index gauge = rng.below(4);
    return log.observations.col(gauge).segment(rng.below(rows - length), length).array();
  };
  stretch(rows / 10) += 3;
  stretch(rows / 5) += Eigen::ArrayXd::LinSpaced(rows / 5, 0, 3);
  auto saturated = stretch(rows / 10);
  saturated = saturated.min(saturated.mean() + (saturated.maxCoeff() - saturated.mean()) / 3);
  for (int i = 0; i < 10; ++i) {
    auto frozen = stretch(50);
    frozen.setConstant(frozen[0]);
    for (const double code : {double{NAN}, -9999.0, 0.0}) stretch(10).setConstant(code);
  }
  for (int i = 0; i < 50; ++i) {
    for (const double spike : {20, 100}) stretch(1).setConstant(spike);
  }
}

}  // namespace offline
