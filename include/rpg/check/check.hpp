#pragma once

#include <rpg/check/finding.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg {

struct CheckOptions {
  /// The columns that are commands to the plant. Only their gaps and error codes are mended.
  std::vector<Index> actions{};
  /// Each row's time in any unit, if there is one. It shows the gaps, and which end is the newest.
  Eigen::VectorXd times{};
  /// Any other rows that have nothing to do with the row above, as where an episode begins.
  std::vector<Index> breaks{};
  /// It never changes the result. 0 means one for each core that the process may use.
  Index threads = 0;
};

namespace detail {

namespace limits {
inline constexpr Index log_columns = 256;
inline constexpr Index log_cells = 100'000'000;
}  // namespace limits

void require_log_size(Index rows, Index columns);

}  // namespace detail

/// Says which sensors of a log were false, when and how, and estimates what they should have read.
/// Each row is a moment, and they are about evenly spaced. A missing reading is NaN. docs/logs.md
/// has the method and its limits.
CheckedLog check(const Eigen::Ref<const Eigen::MatrixXd>& log, const CheckOptions& options = {});

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/check/check.ipp>
#endif
