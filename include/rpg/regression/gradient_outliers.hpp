#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/math/top_eigenvector.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/rules.hpp>
#include <rpg/regression/standardised.hpp>
#include <span>
#include <utility>

namespace rpg::detail {

/// A matrix B. The gradients are measured as if the rows had been xᵀB.
template <class Square>
class Basis {
 public:
  /// B = I.
  Basis() = default;

  /// The rows xᵀB have about the identity as their mean outer product.
  static Basis whitening(Square mean_outer) {
    Basis basis;
    Eigen::VectorXd& scale = basis.scale_ = diagonal_of(mean_outer);
    for (double& x : scale) x = x > 0 ? 1 / std::sqrt(x) : 0;
    if (mean_outer.cols() == 1) return basis;
    mean_outer = scale.asDiagonal() * mean_outer * scale.asDiagonal();
    mean_outer.diagonal().setConstant(1 + 1e-4);  // so that rounding errors are not blown up
    basis.cholesky_.compute(mean_outer);
    return basis;
  }

  /// Each feature is multiplied by `scale`, after `mean` times the column of ones is taken from it.
  static Basis standardising(const Eigen::VectorXd& mean, const Eigen::VectorXd& scale,
                             Index ones) {
    Basis basis;
    basis.mean_ = mean;
    basis.scale_ = scale;
    basis.ones_ = ones;
    return basis;
  }

  Eigen::VectorXd times(Eigen::VectorXd u) const {
    if (cholesky_.rows() > 0) cholesky_.matrixU().solveInPlace(u);
    if (scale_.size() > 0) u.array() *= scale_.array();
    if (mean_.size() > 0) u[ones_] -= mean_.dot(u);
    return u;
  }

  Eigen::VectorXd transpose_times(Eigen::VectorXd g) const {
    if (mean_.size() > 0) g -= double{g[ones_]} * mean_;
    if (scale_.size() > 0) g.array() *= scale_.array();
    if (cholesky_.rows() > 0) cholesky_.matrixL().solveInPlace(g);
    return g;
  }

 private:
  Eigen::VectorXd scale_;
  Eigen::LLT<Square> cholesky_;
  Eigen::VectorXd mean_;
  Index ones_ = 0;
};

/// Finds how far each row's gradient, 2 × residual × x, stands out. It is a view: `x` must outlive
/// it. The gradients are in the units of `x`, until `whiten` or `standardise` is called.
template <class Rows>
class GradientOutliers {
 public:
  explicit GradientOutliers(const Rows& x)
      : x_{x},
        norms_{squared_norms(x).cwiseSqrt()},
        typical_projection_{median({norms_.begin(), norms_.end()}) / std::sqrt(x.cols())} {}

  void whiten(std::span<const Index> rows) {
    const Moments all = moments<double>(x_, rows, unweighted, Eigen::VectorXd::Zero(x_.cols()));
    basis_ = Basis<Eigen::MatrixXd>::whitening(all.outer / static_cast<double>(rows.size()));
    whiten_ = true;
    typical_projection_ = 1;
  }

  /// Refines Standardised features by the mean and deviation of the rows that are not far out. In
  /// many dimensions medians are too rough: their errors would make the widest direction.
  void standardise(std::span<const Index> rows, std::optional<Index> ones) {
    // This is the deviation of an indicator which is 1 in 4% of the rows. A rarer one is not
    // magnified more.
    constexpr double least_deviation = 0.2;
    const double far = far_norm(select(norms_, rows));
    Eigen::VectorXd shares = Eigen::VectorXd::Zero(x_.rows());
    for (const Index row : rows) shares[row] = norms_[row] <= far ? 1 : 0;
    shares /= shares.sum();

    Eigen::VectorXd mean = Eigen::VectorXd::Zero(x_.cols());
    if (ones) {
      mean = x_.transpose() * shares;
      mean[*ones] = 0;
    }
    const Eigen::VectorXd squares = x_.cwiseAbs2().transpose() * shares;
    const Eigen::ArrayXd variances = squares - mean.cwiseAbs2();
    basis_ = Basis<Eigen::MatrixXd>::standardising(
        mean, variances.max(least_deviation * least_deviation).rsqrt(), ones.value_or(0));
  }

  /// There is a residual for each of `rows`.
  SeverRound examine(Eigen::VectorXd residuals, std::span<const Index> rows, Index number) const {
    const double longest = residuals.cwiseAbs().cwiseProduct(select(norms_, rows)).maxCoeff();
    const Eigen::VectorXd v = widest_direction(rows, residuals / (longest > 0 ? longest : 1));
    Eigen::VectorXd projections = select(Eigen::VectorXd{x_ * v}, rows);
    const Eigen::ArrayXd along = 2 * residuals.cwiseProduct(projections);
    return {number,
            x_.rows(),
            (along - along.mean()).abs(),
            std::move(residuals),
            std::move(projections),
            typical_projection_};
  }

  /// Whether 20 or more of the rows that are far out share their part of the projections p, by the
  /// count (Σ p²)² / Σ p⁴. Fewer are taken for the tail of honest features.
  bool has_far_cluster(const Eigen::VectorXd& projections, std::span<const Index> rows) const {
    const Eigen::VectorXd part = (1 - not_far(rows)) * projections.array();
    return !part.isZero(0) &&
           fewest_in_cluster * part.stableNormalized().array().square().square().sum() <= 1;
  }

  /// 1.5 times the RMS of the projections of those `rows` that are not far out. A cluster that is
  /// far out fits well by its own leverage, and would hide in the RMS of all.
  double clean_spread(const Eigen::VectorXd& projections, std::span<const Index> rows) const {
    const Eigen::ArrayXd counted = not_far(rows);
    return 1.5 * (counted * projections.array()).matrix().stableNorm() / std::sqrt(counted.sum());
  }

 private:
  /// 1 for each of `rows` that is not far out, and 0 for the others.
  Eigen::ArrayXd not_far(std::span<const Index> rows) const {
    const Eigen::ArrayXd norms = select(norms_, rows);
    return (norms <= far_norm(norms)).cast<double>();
  }

  /// The top singular vector of the centred rows factorᵢ xᵢ, which must be no longer than 1. A
  /// direction needs few digits, so the products are taken in float, in half the time.
  Eigen::VectorXd widest_direction(std::span<const Index> rows, Eigen::VectorXd factors) const {
    for (Index i = 0; i < factors.size(); ++i) {
      if (std::abs(factors[i]) * norms_[rows[i]] < 1e-10) factors[i] = 0;  // else subnormal: slow
    }
    const Moments gradients = moments<float>(
        x_, rows, [factor = factors.data()](Index i) { return factor[i]; },
        Eigen::VectorXd::Zero(x_.cols()));
    if (whiten_ && gradients.outer.cols() == 1) return widest_axes(gradients.outer.col(0));

    const auto covariance_times = [&](const Eigen::VectorXd& u) -> Eigen::VectorXd {
      const Eigen::VectorXd v = basis_.times(u);
      const double mean = gradients.sum.dot(v) / static_cast<double>(rows.size());
      return basis_.transpose_times(gradients.outer_times(v) - mean * gradients.sum);
    };
    return basis_.times(top_eigenvector<Eigen::VectorXd>(covariance_times, x_.cols(), 40, 1e-4));
  }

  /// With one-hot rows the top singular vector is an axis, and SEVER would clean one feature at a
  /// time. It needs only a nearly top one, so this takes all the nearly widest axes together.
  Eigen::VectorXd widest_axes(const Eigen::VectorXd& squares) const {
    const Eigen::ArrayXd spreads = basis_.times(basis_.transpose_times(squares));
    const Eigen::VectorXd chosen = (spreads >= 0.5 * spreads.maxCoeff()).template cast<double>();
    return basis_.times(chosen.normalized());
  }

  const Rows& x_;
  Eigen::VectorXd norms_;
  double typical_projection_;
  bool whiten_ = false;
  Basis<Eigen::MatrixXd> basis_;
};

}  // namespace rpg::detail
