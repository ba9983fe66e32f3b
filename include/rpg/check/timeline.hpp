#pragma once

#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail::logs {

/// What the times of a log's rows say of their order. A row whose time is NaN follows the last.
struct Timeline {
  /// Throws std::invalid_argument if the rows are in no order.
  explicit Timeline(const Eigen::VectorXd& times, double longest_step = 2.5);

  bool is_reversed = false;  ///< Whether the newest row comes first.
  /// The rows that are over `longest_step` usual steps from the row above, or go the wrong way.
  std::vector<Index> breaks;
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/timeline.ipp>
#endif
