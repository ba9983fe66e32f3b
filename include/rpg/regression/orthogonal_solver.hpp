#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/solution.hpp>
#include <span>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/QR>

namespace rpg::detail {

/// Least squares by Householder's QR with column pivoting, for the problems whose digits the normal
/// equations would lose. It squares no number in the features' own units, which may be as small as
/// 1e-300. It is a template only so that a program that does not use it does not compile it.
template <class Square>
class OrthogonalSolver {
 public:
  /// Reduces the rows, a block at a time, to a small matrix that has the same products.
  template <class Rows>
  OrthogonalSolver(const Rows& x, const Eigen::VectorXd& y, std::span<const Index> rows,
                   bool intercept)
      : count_{static_cast<double>(rows.size())} {
    const Index columns = x.cols() + 1;  // The target is the last.
    const auto for_each_block = [&](const auto& visit) {
      const std::size_t most = std::max<Index>(256, 4 * columns);
      for (std::size_t first = 0; first < rows.size(); first += most) {
        const auto some = rows.subspan(first, std::min(most, rows.size() - first));
        Square block(some.size(), columns);
        block << Square{select(x, some)}, select(y, some);
        visit(block);
      }
    };
    Eigen::RowVectorXd largest = Eigen::RowVectorXd::Zero(columns);
    Eigen::RowVectorXd mean = largest;
    for_each_block([&](const Square& block) {
      largest = largest.cwiseMax(block.cwiseAbs().colwise().maxCoeff());
      mean += block.colwise().sum() / count_;
    });
    // A power of two divides without rounding.
    for (double& size : largest) size = size > 0 ? std::ldexp(1, std::ilogb(size)) : 1;

    Square reduced(0, 1 + columns);  // The first column stands for ones.
    Eigen::RowVectorXd squares = Eigen::RowVectorXd::Zero(columns);
    for_each_block([&](Square& block) {
      squares += (block.array().rowwise() / largest.array()).square().colwise().sum().matrix();
      if (intercept) block.rowwise() -= mean;
      Square stack = Square::Ones(reduced.rows() + block.rows(), 1 + columns);
      stack.topRows(reduced.rows()) = reduced;
      stack.bottomRightCorner(block.rows(), columns) = block.array().rowwise() / largest.array();
      const Eigen::ColPivHouseholderQR<Square> qr{stack};
      reduced = triangle_of(qr) * qr.colsPermutation().transpose();
    });

    const Eigen::VectorXd ones = reduced.col(0).normalized();
    const Eigen::RowVectorXd lengths = (squares.array() > 0).select(squares.cwiseSqrt(), 1.0);
    columns_ = reduced.rightCols(columns).array().rowwise() / lengths.array();
    const Square centred = columns_ - ones * (ones.transpose() * columns_);
    if (intercept) columns_ = centred;
    sizes_ = largest.cwiseProduct(lengths);
    spreads_ = centred.colwise().norm();
    mean_ = mean.head(x.cols());
  }

  /// The standard deviation of each feature, or 0 if it is constant.
  Eigen::VectorXd deviations() const {
    const Eigen::ArrayXd spreads = (spreads_.array() > rounding).select(spreads_, 0.0);
    return (spreads * sizes_.array()).head(features()) / std::sqrt(std::max(1.0, count_ - 1));
  }

  /// The shortest w that minimises the squared error plus Σ (rootⱼ wⱼ)², over ‖w‖ ≤ radius. The
  /// steps towards the ball are those of `NormalEquations`, taken in √λ.
  Solution solve(const Eigen::VectorXd& roots, double radius) const {
    double shrinking = 0;
    for (int step = 0;; ++step) {
      Square inverse_root;
      Solution solution = solve_freely(
          roots.unaryExpr([&](double root) { return std::hypot(root, shrinking); }), inverse_root);
      const double length = solution.weights.stableNorm();
      if (!(length > radius)) return solution;
      solution.weights /= length;
      const double slope = (inverse_root.transpose() * solution.weights).stableNorm();
      solution.weights *= radius;
      if (length <= radius * (1 + 1e-11) || step == 100) return solution;
      shrinking = std::hypot(shrinking, std::sqrt(length / radius - 1) / slope);
    }
  }

 private:
  /// A part of a column that is below this share of its length is taken for rounding error.
  static constexpr double rounding = 1e-14;

  Index features() const { return mean_.size(); }

  static Square triangle_of(const Eigen::ColPivHouseholderQR<Square>& qr) {
    return qr.matrixQR()
        .topRows(std::min(qr.rows(), qr.cols()))
        .template triangularView<Eigen::Upper>();
  }

  /// It also gives the matrix T with T Tᵀ = B⁻¹.
  Solution solve_freely(const Eigen::VectorXd& roots, Square& inverse_root) const {
    const Index d = features();
    Eigen::VectorXd units(d);
    Square stack = Square::Zero(columns_.rows() + d, d);
    for (Index j = 0; j < d; ++j) {
      units[j] = std::hypot(sizes_[j], roots[j]);
      stack.col(j).head(columns_.rows()) = columns_.col(j) * (sizes_[j] / units[j]);
      stack(columns_.rows() + j, j) = roots[j] / units[j];
    }
    const Eigen::ColPivHouseholderQR<Square> qr{stack};
    const Square r = triangle_of(qr);
    Index rank = 0;
    while (rank < d && std::abs(r(rank, rank)) > rounding) ++rank;

    // With R = [R₁ R₂], the columns are those of [R₁⁻¹; 0], and then the null space [−R₁⁻¹R₂; I].
    Square basis = Square::Identity(d, d);
    basis.topRightCorner(rank, d - rank) = -r.topRightCorner(rank, d - rank);
    r.topLeftCorner(rank, rank)
        .template triangularView<Eigen::Upper>()
        .solveInPlace(basis.topRows(rank));
    // Rounding error in a coordinate of tiny units would otherwise swamp a null direction.
    basis = (basis.array().abs() > rounding).select(basis, 0.0);
    basis = units.cwiseInverse().asDiagonal() * Square{qr.colsPermutation() * basis};
    inverse_root = basis.leftCols(rank);

    Eigen::VectorXd targets = Eigen::VectorXd::Zero(stack.rows());
    targets.head(columns_.rows()) = columns_.col(d);
    targets.applyOnTheLeft(qr.householderQ().transpose());
    Solution solution{.weights = inverse_root * (sizes_[d] * targets.head(rank)),
                      .dropped_directions = d - rank,
                      .has_clear_rank = rank == 0 || rank == d ||
                                        std::abs(r(rank - 1, rank - 1)) > 1e3 * rounding,
                      .unit_errors = Eigen::VectorXd(d),
                      .unit_error_of_mean = (inverse_root.transpose() * mean_).norm()};
    for (Index j = 0; j < d; ++j)
      solution.unit_errors[j] = rank > 0 ? Eigen::VectorXd{inverse_root.row(j)}.stableNorm() : 0;
    for (Index k = rank; k < d; ++k) {
      leave_open(solution, basis.col(k), sizes_.head(d), mean_);
      for (Index i = rank; i < k; ++i)
        basis.col(k) -= basis.col(i).dot(basis.col(k)) * basis.col(i);
      basis.col(k).stableNormalize();
      solution.weights -= basis.col(k).dot(solution.weights) * basis.col(k);
    }
    return solution;
  }

  double count_;
  Square columns_;           // the features and the target, each divided by its size
  Eigen::VectorXd sizes_;    // their lengths before any centring
  Eigen::VectorXd spreads_;  // their lengths after centring, as shares of that
  Eigen::VectorXd mean_;
};

}  // namespace rpg::detail
