#pragma once

// A log whose true rewards are known, for the tests of repair.

#include <algorithm>
#include <cmath>
#include <functional>
#include <rpg/repair/repair.hpp>
#include <vector>

#include "support/fixtures.hpp"

namespace fixtures {

struct LoggedStep {
  Eigen::Vector2d state;
  Eigen::Vector2d next_state;
  double action;
  bool last;
};

using RewardRule = std::function<double(const LoggedStep&, rpg::Rng&)>;

inline double smooth_reward(const LoggedStep& step, rpg::Rng& /*rng*/) {
  return 2 + step.next_state[0] - 0.5 * step.action * step.action;
}

/// Batches of 40 episodes of 50 steps, with normal readings and actions uniform in [−1, 1].
struct RewardLog {
  RewardRule honest = smooth_reward;
  std::function<double(double, const LoggedStep&, rpg::Rng&)> fault{};
  rpg::Repair repair{};
  rpg::Rng rng{1};
  Eigen::VectorXd truth{};

  std::vector<rpg::Episode> episodes() {
    std::vector<rpg::Episode> all(40);
    truth.resize(2000);
    rpg::Index step = 0;
    for (rpg::Episode& e : all) {
      e = {random_matrix(2, 51, rng), rpg::Matrix(1, 50), Eigen::VectorXd(50)};
      for (rpg::Index t = 0; t < 50; ++t, ++step) {
        e.actions(0, t) = static_cast<float>(rng.uniform(-1, 1));
        const LoggedStep logged{e.observations.col(t).cast<double>(),
                                e.observations.col(t + 1).cast<double>(), e.actions(0, t), t == 49};
        truth[step] = honest(logged, rng);
        e.rewards[t] = fault ? fault(truth[step], logged, rng) : truth[step];
      }
    }
    return all;
  }

  /// The last of some batches, mended.
  rpg::Repaired mend(int batches) {
    while (--batches > 0) repair.mend(rpg::Batch{episodes()});
    return repair.mend(rpg::Batch{episodes()});
  }

  double rms_error(const rpg::Repaired& repaired) const {
    return (repaired.batch.rewards() - truth).norm() / std::sqrt(2000.0);
  }
};

inline bool warns(const rpg::RepairReport& report) {
  return std::any_of(report.findings.begin(), report.findings.end(),
                     [](const rpg::Finding& finding) { return !finding.mended(); });
}

}  // namespace fixtures
