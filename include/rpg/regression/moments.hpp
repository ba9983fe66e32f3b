#pragma once

#include <algorithm>
#include <rpg/core/types.hpp>
#include <rpg/regression/rows.hpp>
#include <span>

namespace rpg::detail {

/// Sums over some rows z. If no row has two non-zeros, `outer` is a column: just its diagonal.
struct Moments {
  Eigen::MatrixXd outer;  ///< Σ z zᵀ
  Eigen::VectorXd sum;    ///< Σ z

  Eigen::VectorXd outer_times(const Eigen::VectorXd& v) const;
  void make_full();
};

/// The moments of zᵢ = factor(i) × (x.row(rows[i]) − origin), with the products taken in `Scalar`.
/// `rows` must be in order, and all of `x` finite.
template <class Scalar, class Factor>
Moments moments(const Eigen::MatrixXd& x, std::span<const Index> rows, const Factor& factor,
                const Eigen::VectorXd& origin) {
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  constexpr Index block_rows = 256;
  Dense outer = Dense::Zero(x.cols(), x.cols());
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(x.cols());
  Dense block;
  Eigen::VectorXd factors;
  for (Index first = 0; first < std::ssize(rows); first += block_rows) {
    const Index count = std::min(block_rows, std::ssize(rows) - first);
    const Index top = rows[first];
    const Index span = rows[first + count - 1] + 1 - top;
    // Where few rows are missing, it is quicker to take them all, and give those a factor of 0.
    const bool whole = span <= count + count / 2;
    factors.setZero(whole ? span : count);
    for (Index i = 0; i < count; ++i)
      factors[whole ? rows[first + i] - top : i] = factor(first + i);
    block.resize(factors.size(), x.cols());
    for (Index j = 0; j < x.cols(); ++j) {
      const double* column = x.col(j).data();
      const double centre = origin[j];
      Scalar* z = block.col(j).data();
      for (Index i = 0; i < factors.size(); ++i) {
        const double value = whole ? column[top + i] : column[rows[first + i]];
        z[i] = static_cast<Scalar>(factors[i] * (value - centre));
      }
      sum[j] += block.col(j).sum();
    }
    outer.template selfadjointView<Eigen::Lower>().rankUpdate(block.transpose());
  }
  return {Dense{outer.template selfadjointView<Eigen::Lower>()}.template cast<double>(), sum};
}

/// The moments of sparse rows, always in double. The origin must be 0 in a column that is not
/// stored in all of `rows`.
template <class Scalar, class Factor>
Moments moments(const SparseRows& x, std::span<const Index> rows, const Factor& factor,
                const Eigen::VectorXd& origin) {
  bool diagonal = true;
  for (Index row = 0; diagonal && row < x.rows(); ++row) diagonal = x.row(row).nonZeros() <= 1;
  Moments result{Eigen::MatrixXd::Zero(x.cols(), diagonal ? 1 : x.cols()),
                 Eigen::VectorXd::Zero(x.cols())};
  for (Index i = 0; i < std::ssize(rows); ++i) {
    for (SparseRows::InnerIterator a{x, rows[i]}; a; ++a) {
      const double z = factor(i) * (a.value() - origin[a.col()]);
      result.sum[a.col()] += z;
      for (SparseRows::InnerIterator b{x, rows[i]}; b; ++b) {
        result.outer(b.col(), diagonal ? 0 : a.col()) +=
            z * (factor(i) * (b.value() - origin[b.col()]));
      }
    }
  }
  return result;
}

/// The mean of the rows, but 0 in a column that `moments` cannot shift.
template <class Rows>
Eigen::VectorXd mean_as_origin(const Rows& x, std::span<const Index> rows) {
  Eigen::VectorXd shares = Eigen::VectorXd::Zero(x.rows());
  for (const Index row : rows) shares[row] = 1 / static_cast<double>(rows.size());
  Eigen::VectorXd mean = x.transpose() * shares;
  if constexpr (is_sparse<Rows>) {
    Eigen::ArrayXi stored = Eigen::ArrayXi::Zero(x.cols());
    for_each_entry(x, [&](Index i, Index j, double /*value*/) { stored[j] += shares[i] > 0; });
    mean = (stored == static_cast<int>(rows.size())).select(mean, 0.0);
  }
  return mean;
}

inline constexpr auto unweighted = [](Index /*row*/) { return 1.0; };

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/regression/moments.ipp>
#endif
