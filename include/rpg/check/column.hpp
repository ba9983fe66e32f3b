#pragma once

#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <vector>

namespace rpg::detail::logs {

/// The rows from `first` up to, and without, `end`.
struct Rows {
  Index first = 0;
  Index end = 0;

  Index size() const { return end - first; }
};

/// What a column's readings are usually like. NaN is left out.
struct Profile {
  static Profile of(const Eigen::Ref<const Eigen::VectorXd>& readings);

  /// Whether it varies by enough for the squares of its changes to fit a double.
  bool varies() const { return high - low > 1e-100; }
  /// Whether it changes too seldom to have noise, as a set point, a flag or a rain gauge does.
  bool holds_still() const { return repeats > 0.9; }

  /// The least standard deviation that a prediction of it can have, because of its rounding, or
  /// because it moves by occasional jumps.
  double least_noise() const;

  double low = 0;
  double high = 0;
  double centre = 0;
  double spread = 0;   ///< A robust standard deviation, in which a run of repeats counts once.
  double quantum = 0;  ///< The unit to which it is rounded.
  double step = 0;     ///< The median size of a change from one row to the next.
  double repeats =
      0;             ///< The share of repeats among its readings, but for the longest run of them.
  double zeros = 0;  ///< The share of exact zeros.
  Index hold = 1;    ///< The median length of a run of equal readings.
  double ties = 0;   ///< The chance that such a run goes on for one more `hold`.
  bool wraps = false;  ///< Whether it is an angle that jumps by a full turn.
};

/// The runs of equal readings, in order. NaN is in none.
std::vector<Rows> runs_of(const Eigen::Ref<const Eigen::VectorXd>& readings);

/// The runs of rows for which holds(row) is true.
template <class Predicate>
std::vector<Rows> stretches_where(Rows rows, const Predicate& holds) {
  std::vector<Rows> stretches;
  for (Index t = rows.first; t < rows.end; ++t) {
    if (!holds(t)) continue;
    if (stretches.empty() || stretches.back().end < t) stretches.push_back({t, t});
    stretches.back().end = t + 1;
  }
  return stretches;
}

/// The value below which this share of the values lie, or 0 if there are none.
double quantile(std::vector<double> values, double share);

/// The 30th, 75th and 90th percentiles of |z| for a standard normal z. A percentile of some errors'
/// sizes, divided by one of these, estimates their standard deviation.
inline constexpr double normal_size_30 = 0.3853;
inline constexpr double normal_size_75 = 1.15;
inline constexpr double normal_size_90 = 1.6449;

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/column.ipp>
#endif
