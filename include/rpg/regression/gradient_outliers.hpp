#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/math/top_eigenvector.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/rules.hpp>
#include <span>
#include <utility>

namespace rpg::detail {

/// A matrix B for which the rows xᵀB have about the identity as their mean outer product.
template <class Square>
class Whitener {
 public:
  /// B = I.
  Whitener() = default;

  explicit Whitener(Square mean_outer) : scale_{diagonal_of(mean_outer)} {
    for (double& x : scale_) x = x > 0 ? 1 / std::sqrt(x) : 0;
    if (mean_outer.cols() == 1) return;
    mean_outer = scale_.asDiagonal() * mean_outer * scale_.asDiagonal();
    mean_outer.diagonal().setConstant(1 + 1e-4);  // so that rounding errors are not blown up
    cholesky_.compute(mean_outer);
  }

  Eigen::VectorXd times(Eigen::VectorXd u) const {
    if (cholesky_.rows() > 0) cholesky_.matrixU().solveInPlace(u);
    if (scale_.size() > 0) u.array() *= scale_.array();
    return u;
  }

  Eigen::VectorXd transpose_times(Eigen::VectorXd g) const {
    if (scale_.size() > 0) g.array() *= scale_.array();
    if (cholesky_.rows() > 0) cholesky_.matrixL().solveInPlace(g);
    return g;
  }

 private:
  Eigen::VectorXd scale_;
  Eigen::LLT<Square> cholesky_;
};

/// Finds how far each row's gradient stands out. It is a view: the data must outlive it.
template <class Rows>
class GradientOutliers {
 public:
  GradientOutliers(const Rows& x, const Eigen::VectorXd& y, bool whiten)
      : x_{x}, y_{y}, norms_{squared_norms(x).cwiseSqrt()}, whiten_{whiten} {
    if (whiten) {
      const Moments all =
          moments<double>(x, all_of(x.rows()), unweighted, Eigen::VectorXd::Zero(x.cols()));
      basis_ = Whitener<Eigen::MatrixXd>{all.outer / static_cast<double>(x.rows())};
    } else {
      typical_projection_ = median({norms_.data(), norms_.data() + norms_.size()}) /
                            std::sqrt(static_cast<double>(x.cols()));
    }
  }

  SeverRound examine(const Fit& fit, std::span<const Index> rows, Index number) const {
    const Eigen::VectorXd all = x_ * fit.weights;
    Eigen::VectorXd residuals = select(all, rows).array() + fit.intercept;
    // Rows that fit exactly must not be ranked by their rounding errors.
    const double rounding = 1e-11 * residuals.cwiseAbs().mean();
    double longest = 0;
    for (Index i = 0; i < residuals.size(); ++i) {
      residuals[i] -= y_[rows[i]];
      if (std::abs(residuals[i]) <= rounding) residuals[i] = 0;
      longest = std::max(longest, std::abs(residuals[i]) * norms_[rows[i]]);
    }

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

 private:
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
  const Eigen::VectorXd& y_;
  Eigen::VectorXd norms_;
  bool whiten_;
  Whitener<Eigen::MatrixXd> basis_;
  double typical_projection_ = 1;
};

}  // namespace rpg::detail
