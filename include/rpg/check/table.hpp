#pragma once

#include <algorithm>
#include <rpg/check/column.hpp>
#include <rpg/check/finding.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail::logs {

/// A log while it is checked. Each row is a moment, and each column a sensor or an action.
struct Table {
  Index rows() const { return values.rows(); }
  Index columns() const { return values.cols(); }
  Rows all() const { return {0, rows()}; }
  /// Those of these rows that the log has.
  Rows within(Index first, Index end) const {
    return {std::clamp<Index>(first, 0, rows()), std::clamp<Index>(end, 0, rows())};
  }

  /// Whether the model predicts a column. It takes the actions as they are.
  bool is_modelled(Index column) const { return !is_action[column] && profiles[column].varies(); }

  /// Whether a column is a sensor that has noise, and whose jumps are not in its nature.
  bool is_lively(Index column) const {
    return is_modelled(column) && !profiles[column].holds_still() && !profiles[column].wraps;
  }

  /// Whether a column has one value in all of some rows. Then it has no calibration to speak of.
  bool stands_still(Index column, Rows span) const {
    return (values.col(column).segment(span.first, span.size()).array() ==
            values(span.first, column))
        .all();
  }

  Eigen::MatrixXd values;  ///< As mended so far.
  /// The cells whose reading says nothing. Their values are NaN until there is a model.
  Eigen::ArrayXX<bool> unknown;
  std::vector<Profile> profiles;
  std::vector<bool> is_action;
  Index lags = 1;                    ///< How many earlier rows a prediction reads.
  Eigen::ArrayX<bool> is_predicted;  ///< Whether a row has that many before it, with no break.
};

/// An error that grows from 0 at `first` to `size` at `risen`, and stays until `end`. Row t lasts
/// from time t to t + 1.
struct Ramp {
  static Ramp step(Rows rows, double size) {
    const auto first = static_cast<double>(rows.first);
    return {first, first, static_cast<double>(rows.end), size};
  }

  double at(double time) const {
    if (time < first || time >= end) return 0;
    return time >= risen ? size : size * (time - first) / (risen - first);
  }
  double in_row(Index row) const { return at(static_cast<double>(row) + 0.5); }

  double first = 0;
  double risen = 0;
  double end = 0;
  double size = 0;
};

/// Some cells of one column that are taken to have one fault.
struct Suspect {
  Index column = 0;
  LogFault fault = LogFault::gap;
  std::vector<Rows> stretches;
  /// Of an offset or a drift. For saturation its size is 1 at the top, and −1 at the bottom.
  Ramp error{};
  bool mended = true;
  bool is_sure = false;  ///< Of a code, that no reading could have that value.
  /// Whether a controller has reacted to it. The plant's response then proves nothing.
  bool is_acted_on = false;

  bool is_calibration() const { return fault == LogFault::offset || fault == LogFault::drift; }
  Rows span() const { return {stretches.front().first, stretches.back().end}; }

  template <class Visit>
  void for_each_row(const Visit& visit) const {
    for (const Rows& stretch : stretches) {
      for (Index t = stretch.first; t < stretch.end; ++t) visit(t);
    }
  }
};

using Suspects = std::vector<Suspect>;

}  // namespace rpg::detail::logs
