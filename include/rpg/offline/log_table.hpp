#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// Sets an episode's observations, with their remainders, from a row for each.
void set_observations(Episode& episode, const Eigen::Ref<const Eigen::MatrixXd>& rows);

/// The episodes of a log, one below the other, with a row for each observation. An episode's last
/// row has NaN for its action and reward.
struct LogTable {
  explicit LogTable(const Batch& log);

  /// The episodes of `log`, with the readings and actions that the table now has.
  std::vector<Episode> episodes(const Batch& log) const;

  Index rows() const { return values.rows(); }

  Index readings;
  Index actions;
  Eigen::MatrixXd values;     ///< The readings, then the actions, and then the reward.
  std::vector<Index> starts;  ///< Each episode's first row, and then the number of rows.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/offline/log_table.ipp>
#endif
