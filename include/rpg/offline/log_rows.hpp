#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg {

/// A log as a table has it. Each row is an observation, the action taken there, and its reward. A
/// missing number is NaN.
struct LogRows {
  Eigen::MatrixXd observations;
  Eigen::MatrixXd actions;
  Eigen::VectorXd rewards;
  /// Each row's time in any unit, if there is one. A gap of over 1.5 usual steps ends an episode.
  /// The newest row may come first.
  Eigen::VectorXd times{};
  /// Any other rows that belong to another episode than the row above.
  std::vector<Index> breaks{};
  /// If it is given, it is 1 in each row whose action ended the task for good, and otherwise 0.
  Eigen::VectorXd terminations{};
};

/// The episodes of a log. The last row of one that did not terminate only says where it led.
Batch episodes_of(const LogRows& log);

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/offline/log_rows.ipp>
#endif
