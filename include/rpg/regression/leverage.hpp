#pragma once

#include <algorithm>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/rows.hpp>
#include <span>

namespace rpg::detail {

/// zᵢᵀ A⁺ zᵢ for each of `rows`, where `solver` holds A.
template <class Rows>
Eigen::VectorXd leverages(const Rows& z, std::span<const Index> rows,
                          const PsdSolver<Eigen::MatrixXd>& solver) {
  const Eigen::MatrixXd inverse = solver.inverse();
  Eigen::VectorXd result = Eigen::VectorXd::Zero(std::ssize(rows));
  if constexpr (is_sparse<Rows>) {
    for (Index i = 0; i < result.size(); ++i) {
      for (SparseRows::InnerIterator a{z, rows[i]}; a; ++a) {
        if (solver.is_diagonal()) result[i] += a.value() * a.value() * inverse(a.col(), 0);
        for (SparseRows::InnerIterator b{z, rows[i]}; b && !solver.is_diagonal(); ++b)
          result[i] += a.value() * b.value() * inverse(b.col(), a.col());
      }
    }
  } else {
    constexpr Index block_rows = 256;
    for (Index first = 0; first < result.size(); first += block_rows) {
      const Index count = std::min(block_rows, result.size() - first);
      const Eigen::MatrixXd block = select(z, rows.subspan(first, count));
      result.segment(first, count) =
          Eigen::MatrixXd{block * inverse}.cwiseProduct(block).rowwise().sum();
    }
  }
  return result.cwiseMax(0);
}

/// 1 / the largest leverage among `rows`, or 0 if they are all 0. So many copies of one row would
/// have as much say in its prediction as all the rows have now. For indicators it is the least
/// count.
template <class Rows>
double least_support(const Rows& z, std::span<const Index> rows) {
  if (rows.empty()) return 0;
  const Moments sums = moments<double>(z, rows, unweighted, Eigen::VectorXd::Zero(z.cols()));
  const double largest = leverages(z, rows, PsdSolver<Eigen::MatrixXd>{sums.outer}).maxCoeff();
  return largest > 0 ? 1 / largest : 0;
}

}  // namespace rpg::detail
