#pragma once

#include <cmath>
#include <rpg/check/residuals.hpp>
#include <vector>

namespace rpg::detail::logs {

/// A jump of a sensor's readings that the plant does not share. `row` is the first after it.
struct Edge {
  Index row = 0;
  double size = 0;
};

/// The jumps of one column in some rows, in order, but for the two sides of a spike. Each is
/// estimated by generalised least squares. Its shape is a sawtooth, which fades on both sides, so
/// that only the rows nearby have a say.
struct Edges {
  /// It keeps those of over `least` standard errors.
  Edges(const Residuals& residuals, Index column, Rows rows, double least);

  std::vector<Edge> all;
  /// The standard error of a size. Where the column's own sizes scatter more, it is theirs.
  double error = 0;
  std::vector<double>
      sample;  ///< Of the sizes in all rows, without their signs, in standard errors.
};

/// The jumps that each column has before any offset is taken out. What recurs is the plant's way.
class JumpHabits {
 public:
  JumpHabits(const Residuals& residuals, ThreadPool& pool);

  /// Whether a column has many jumps of at least a third of this size.
  bool is_common(Index column, double size) const {
    return count(column, std::abs(size) / 3, HUGE_VAL) >= many;
  }

  /// Whether a jump is no fault. So it is if the column has many of just this size, as when it
  /// switches between two states, or if such jumps are common and no other column can judge them.
  bool explain(Index column, double size) const {
    return count(column, 0.85 * std::abs(size), 1.15 * std::abs(size)) >= many ||
           (is_common(column, size) && !is_coupled_[column]);
  }

 private:
  static constexpr Index many = 6;

  Index count(Index column, double least, double most) const;

  std::vector<bool> is_coupled_;
  std::vector<std::vector<double>> sizes_;  // in order
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/edges.ipp>
#endif
