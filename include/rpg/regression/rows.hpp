#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/regression/regressor.hpp>
#include <span>
#include <type_traits>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/SparseCore>

// Samples as the rows of a matrix, which is either an Eigen::MatrixXd or SparseRows.

namespace rpg::detail {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor, Index>;

template <class Rows>
inline constexpr bool is_sparse = std::is_base_of_v<Eigen::SparseMatrixBase<Rows>, Rows>;

/// The form that any matrix is brought into.
template <class AnyMatrix>
using RowsFor = std::conditional_t<is_sparse<AnyMatrix>, SparseRows, Eigen::MatrixXd>;

/// A longer row is left out, because sums of its products could overflow.
inline constexpr double largest_usable = 1e100;

/// So many rows that lie together are a cluster. Fewer may be the tail of honest data.
inline constexpr Index fewest_in_cluster = 20;

/// A feature is far from 0 if its size is over this many times its spread.
inline constexpr double far_ratio = 100;

inline std::vector<Index> all_of(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// Calls visit(row, column, value) for each stored entry, in the order of memory.
template <class Rows, class Visit>
void for_each_entry(const Rows& x, const Visit& visit) {
  for (Index outer = 0; outer < x.outerSize(); ++outer) {
    for (Eigen::InnerIterator<Rows> it{x, outer}; it; ++it) visit(it.row(), it.col(), it.value());
  }
}

template <class Rows>
Eigen::VectorXd squared_norms(const Rows& x) {
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(x.rows());
  if constexpr (is_sparse<Rows>) {
    for_each_entry(x,
                   [&](Index row, Index /*column*/, double value) { sums[row] += value * value; });
  } else {
    for (Index j = 0; j < x.cols(); ++j) sums += x.col(j).cwiseAbs2();
  }
  return sums;
}

template <class Rows>
Rows select(const Rows& x, std::span<const Index> rows) {
  Rows chosen(std::ssize(rows), x.cols());
  if constexpr (is_sparse<Rows>) {
    for (Index i = 0; i < chosen.rows(); ++i) {
      chosen.startVec(i);
      for (typename Rows::InnerIterator it{x, rows[i]}; it; ++it) {
        chosen.insertBack(i, it.col()) = it.value();
      }
    }
    chosen.finalize();
  } else {
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0; i < chosen.rows(); ++i) chosen(i, j) = x(rows[i], j);
    }
  }
  return chosen;
}

inline double mean_over(const Eigen::VectorXd& values, std::span<const Index> rows) {
  double sum = 0;
  for (const Index row : rows) sum += values[row];
  return sum / static_cast<double>(rows.size());
}

/// The fit that fit_all(x, y) makes of just these rows, with `kept` in the original numbering.
template <class Rows, class FitAll>
Fit fit_rows(const Rows& x, const Eigen::VectorXd& y, std::span<const Index> rows,
             const FitAll& fit_all) {
  if (rows.empty()) {
    return {.weights = Eigen::VectorXd::Zero(x.cols()), .trusted = false, .doubt = Doubt::no_rows};
  }
  Fit fit =
      std::ssize(rows) == x.rows() ? fit_all(x, y) : fit_all(select(x, rows), select(y, rows));
  check(fit, std::ssize(rows), x.cols());
  for (Index& row : fit.kept) row = rows[row];
  return fit;
}

}  // namespace rpg::detail
