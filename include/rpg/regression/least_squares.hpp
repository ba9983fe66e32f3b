#pragma once

#include <algorithm>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/refitter.hpp>
#include <rpg/regression/regressor.hpp>
#include <rpg/regression/rows.hpp>
#include <span>
#include <utility>

namespace rpg {

/// Minimises Σ (y − x·w − intercept)² + ridge ‖w‖² over ‖w‖ ≤ radius. Of several solutions it gives
/// the shortest. The features may be in any units; dependence to within about 1e-6 counts as exact.
struct LeastSquares {
  bool intercept = false;  ///< It is neither penalised nor bounded.
  double ridge = 0;
  bool standardise = false;        ///< The ridge acts as if each feature had unit variance.
  std::optional<double> radius{};  ///< W. None by default.

  void validate() const {
    detail::require_in("ridge", ridge, detail::non_negative);
    if (radius) detail::require_in("radius", *radius, {'(', 0, detail::infinity, ']'});
  }

  void assume(const RegressionBounds& bounds) { radius = radius.value_or(bounds.radius); }

  template <class AnyMatrix>
  Fit fit(const AnyMatrix& x, const Eigen::VectorXd& y, Rng& rng) const {
    validate();
    return detail::fit_usable_rows(x, y, [&]<class Rows>(const Rows& rows, const auto& targets) {
      detail::Refitter<LeastSquares, Rows> refitter{*this, rows, targets};
      return refitter.fit(detail::all_of(rows.rows()), {}, rng);
    });
  }
};

namespace detail {

/// Solves the normal equations, and keeps XᵀX so that removed rows need only be subtracted.
template <class Rows>
class Refitter<LeastSquares, Rows> {
 public:
  Refitter(const LeastSquares& options, const Rows& x, const Eigen::VectorXd& y)
      : options_{options}, x_{x}, y_{y}, origin_{Eigen::VectorXd::Zero(x.cols())} {}

  Fit fit(std::span<const Index> rows, std::span<const Index> removed, Rng& /*rng*/) {
    if (removed.empty() || !subtract(removed, rows)) sum_afresh(rows);
    const auto count = static_cast<double>(rows.size());
    const Eigen::VectorXd spread = squared_deviations(count);

    double mean_y = 0;
    if (options_.intercept) {
      for (const Index row : rows) mean_y += y_[row] / count;
    }
    Eigen::VectorXd targets = Eigen::VectorXd::Zero(y_.size());
    for (const Index row : rows) targets[row] = y_[row] - mean_y;
    const Eigen::VectorXd mean_x = origin_ + moments_.sum / count;
    Eigen::VectorXd b = x_.transpose() * targets;

    Moments a = moments_;
    if (options_.intercept) {
      a.make_full();
      a.outer.noalias() -= (a.sum / count) * a.sum.transpose();
      b -= targets.sum() * mean_x;  // 0 but for rounding, which a large mean would magnify
      diagonal_of(a.outer) = spread;
    }
    for (Index j = 0; j < b.size(); ++j) {
      double& diagonal = diagonal_of(a.outer)[j];
      const bool scaled = options_.standardise && spread[j] > 0;
      // A feature with nothing on the diagonal gets a weight of exactly 0.
      if (diagonal > 0) diagonal += options_.ridge * (scaled ? spread[j] / (count - 1) : 1);
    }

    Fit fit{.weights = minimise_in_ball(std::move(a.outer), b, options_.radius.value_or(infinity)),
            .kept = {rows.begin(), rows.end()}};
    if (options_.intercept) fit.intercept = mean_y - mean_x.dot(fit.weights);
    return fit;
  }

 private:
  void sum_afresh(std::span<const Index> rows) {
    if (options_.intercept && !is_sparse<Rows>) {
      Eigen::VectorXd shares = Eigen::VectorXd::Zero(x_.rows());
      for (const Index row : rows) shares[row] = 1 / static_cast<double>(rows.size());
      origin_ = x_.transpose() * shares;
    }
    moments_ = moments<double>(x_, rows, unweighted, origin_);
    fresh_ = informative(static_cast<double>(rows.size()));
  }

  /// False if too little is left for the difference to be accurate.
  bool subtract(std::span<const Index> removed, std::span<const Index> rows) {
    const Moments gone = moments<double>(x_, removed, unweighted, origin_);
    moments_.outer -= gone.outer;
    moments_.sum -= gone.sum;
    return (informative(static_cast<double>(rows.size())).array() >= 1e-2 * fresh_.array()).all();
  }

  /// The diagonal of the normal equations, before the ridge.
  Eigen::VectorXd informative(double count) const {
    return options_.intercept ? squared_deviations(count) : diagonal_of(moments_.outer);
  }

  /// Σ (x − mean)² for each feature; 0 where that is only rounding error.
  Eigen::VectorXd squared_deviations(double count) const {
    const Eigen::ArrayXd squares = diagonal_of(moments_.outer);
    const Eigen::ArrayXd spread = squares - moments_.sum.array().square() / count;
    const Eigen::ArrayXd rounding = 1e-11 * squares + count * (1e-15 * origin_.array()).square();
    return (spread > rounding).select(spread, 0.0);
  }

  const LeastSquares& options_;
  const Rows& x_;
  const Eigen::VectorXd& y_;
  Eigen::VectorXd origin_;  // near the mean, if there is an intercept, so that little cancels
  Moments moments_;
  Eigen::VectorXd fresh_;
};

}  // namespace detail
}  // namespace rpg
