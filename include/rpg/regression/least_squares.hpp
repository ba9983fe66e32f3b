#pragma once

#include <algorithm>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/normal_equations.hpp>
#include <rpg/regression/refitter.hpp>
#include <rpg/regression/regressor.hpp>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/usable_rows.hpp>
#include <span>
#include <utility>

namespace rpg {

/// Minimises Σ (y − x·w − intercept)² + ridge ‖w‖² over ‖w‖ ≤ radius. Of several solutions it gives
/// the shortest. The features may have any units and origin. Dependence to within about 1e-6 of
/// their spread counts as exact.
struct LeastSquares {
  bool intercept = false;  ///< It is neither penalised nor bounded.
  double ridge = 0;
  bool standardise = false;        ///< The ridge acts as if each feature had unit variance.
  std::optional<double> radius{};  ///< W: a bound on ‖w‖. There is none by default.

  void validate() const {
    detail::require_in("ridge", ridge, detail::non_negative);
    if (radius) detail::require_in("radius", *radius, {'(', 0, detail::infinity, ']'});
  }

  void assume(const RegressionBounds& bounds) { radius = radius.value_or(bounds.radius); }

  template <class AnyMatrix>
  Fit fit(const AnyMatrix& x, const Eigen::VectorXd& y, Rng& rng) const {
    return fit_as<detail::RowsFor<AnyMatrix>>(x, y, rng);
  }

 private:
  template <class Rows>
  Fit fit_as(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const;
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
    if (has_far_feature(rows)) {
      far_ = true;
      sum_afresh(rows);
    }
    const auto count = static_cast<double>(rows.size());
    const Eigen::VectorXd spread = squared_deviations(count);

    double mean_y = 0;
    if (centred()) {
      for (const Index row : rows) mean_y += y_[row] / count;
    }
    Eigen::VectorXd targets = Eigen::VectorXd::Zero(y_.size());
    for (const Index row : rows) targets[row] = y_[row] - mean_y;
    const Eigen::VectorXd mean_x = origin_ + moments_.sum / count;
    Eigen::VectorXd b = x_.transpose() * targets;

    Moments a = moments_;
    if (centred()) {
      a.make_full();
      a.outer.noalias() -= (a.sum / count) * a.sum.transpose();
      b -= targets.sum() * mean_x;  // 0 but for rounding, which a large mean would magnify
      diagonal_of(a.outer) = spread;
    }
    add_ridge(a.outer, b, spread, mean_x, count);

    NormalEquations<Eigen::MatrixXd> equations{std::move(a.outer), b, {}, mean_y, count};
    if (centred() && !options_.intercept) equations.mean = mean_x;
    Fit fit{.weights = std::move(equations).minimise_in_ball(options_.radius.value_or(infinity)),
            .kept = {rows.begin(), rows.end()}};
    if (options_.intercept) fit.intercept = mean_y - mean_x.dot(fit.weights);
    return fit;
  }

 private:
  bool centred() const { return options_.intercept || far_; }

  void add_ridge(Eigen::MatrixXd& a, Eigen::VectorXd& b, const Eigen::VectorXd& spread,
                 const Eigen::VectorXd& mean, double count) const {
    for (Index j = 0; j < b.size(); ++j) {
      if (centred() && spread[j] == 0) {  // what is left of a constant feature is rounding error
        a.row(j).setZero();
        a.col(j).setZero();
        b[j] = 0;
      }
      // A feature that has no effect keeps 0 on the diagonal, and so gets a weight of exactly 0.
      const bool has_effect = diagonal_of(a)[j] > 0 || (!options_.intercept && mean[j] != 0);
      const bool scaled = options_.standardise && spread[j] > 0;
      if (has_effect) diagonal_of(a)[j] += options_.ridge * (scaled ? spread[j] / (count - 1) : 1);
    }
  }

  /// Whether some feature varies, but so little for its size that sums about 0 would lose that.
  bool has_far_feature(std::span<const Index> rows) const {
    const auto count = static_cast<double>(rows.size());
    for (Index j = 0; j < x_.cols(); ++j) {
      const double squares = diagonal_of(moments_.outer)[j];
      const double spread = squares - moments_.sum[j] * (moments_.sum[j] / count);
      const auto differs = [&](Index row) { return x_.coeff(row, j) != x_.coeff(rows[0], j); };
      if (spread * far_ratio * far_ratio < squares && std::ranges::any_of(rows, differs))
        return true;
    }
    return false;
  }

  void sum_afresh(std::span<const Index> rows) {
    if (centred()) origin_ = mean_as_origin(x_, rows);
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
    return centred() ? squared_deviations(count) : diagonal_of(moments_.outer);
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
  bool far_ = false;
  Eigen::VectorXd origin_;  // near the mean, if centred(), so that little cancels
  Moments moments_;
  Eigen::VectorXd fresh_;
};

}  // namespace detail
template <class Rows>
Fit LeastSquares::fit_as(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const {
  validate();
  const auto fit_all = [&](const Rows& rows, const Eigen::VectorXd& targets) {
    detail::Refitter<LeastSquares, Rows> refitter{*this, rows, targets};
    return refitter.fit(detail::all_of(rows.rows()), {}, rng);
  };
  return detail::fit_usable_rows(x, y, intercept, fit_all);
}

#ifdef RPG_COMPILED
extern template Fit LeastSquares::fit_as(const Eigen::MatrixXd&, const Eigen::VectorXd&,
                                         Rng&) const;
extern template Fit LeastSquares::fit_as(const detail::SparseRows&, const Eigen::VectorXd&,
                                         Rng&) const;
#endif

}  // namespace rpg
