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

/// The fit that fit_all(x, y) makes of just these rows, with `kept` in the original numbering.
template <class Rows, class FitAll>
Fit fit_rows(const Rows& x, const Eigen::VectorXd& y, std::span<const Index> rows,
             const FitAll& fit_all) {
  if (rows.empty()) return {.weights = Eigen::VectorXd::Zero(x.cols()), .trusted = false};
  Fit fit =
      std::ssize(rows) == x.rows() ? fit_all(x, y) : fit_all(select(x, rows), select(y, rows));
  check(fit, std::ssize(rows), x.cols());
  for (Index& row : fit.kept) row = rows[row];
  return fit;
}

/// How every bundled regressor starts. It checks the shapes, brings `any` into one of the two
/// forms, and leaves out the rows that are not finite or so large that their products would not be.
template <class AnyMatrix, class FitAll>
Fit fit_usable_rows(const AnyMatrix& any, const Eigen::VectorXd& y, const FitAll& fit_all) {
  constexpr double largest_square = 1e200;
  require_in("the number of samples", any.rows(), at_least_one);
  require_in("the number of features", any.cols(), at_least_one);
  require_size("y", y.size(), any.rows());
  const std::conditional_t<is_sparse<AnyMatrix>, SparseRows, Eigen::MatrixXd>& x = any;

  const Eigen::VectorXd squares = squared_norms(x) + y.cwiseAbs2();
  std::vector<Index> usable = all_of(x.rows());
  std::erase_if(usable, [&](Index row) { return !(squares[row] <= largest_square); });
  return fit_rows(x, y, usable, fit_all);
}

}  // namespace rpg::detail
