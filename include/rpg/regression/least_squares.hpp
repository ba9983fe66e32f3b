#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/normal_equations.hpp>
#include <rpg/regression/orthogonal_solver.hpp>
#include <rpg/regression/refitter.hpp>
#include <rpg/regression/regressor.hpp>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/usable_rows.hpp>
#include <span>
#include <utility>

namespace rpg {

/// Minimises Σ (y − x·w − intercept)² + ridge ‖w‖² over ‖w‖ ≤ radius. Of several solutions it gives
/// the shortest. The features may have any units and origin. It is as accurate as a QR
/// decomposition, and uses one where the normal equations would not be.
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

/// Keeps XᵀX so that removed rows need only be subtracted.
template <class Rows>
class Refitter<LeastSquares, Rows> {
 public:
  Refitter(const LeastSquares& options, const Rows& x, const Eigen::VectorXd& y)
      : options_{options}, x_{x}, y_{y}, origin_{Eigen::VectorXd::Zero(x.cols())} {}

  Fit fit(std::span<const Index> rows, std::span<const Index> removed, Rng& /*rng*/) {
    if (removed.empty() || !subtract(removed, rows)) sum_afresh(rows);
    return solve(rows, false);
  }

  /// The fit to `rows` with its noise and standard errors. They are those of the last call of
  /// `fit`, if there was one.
  Fit finish(std::span<const Index> rows) {
    if (fresh_.size() == 0) sum_afresh(rows);
    return solve(rows, true);
  }

 private:
  bool centred() const { return options_.intercept; }

  Fit solve(std::span<const Index> rows, bool with_errors) const {
    const auto count = static_cast<double>(rows.size());
    const Eigen::VectorXd mean = origin_ + moments_.sum / count;
    const double radius = options_.radius.value_or(infinity);
    std::optional<Solution> solution;
    if (!could_underflow(rows)) solution = normal_equations(rows, mean).solve(radius, with_errors);
    if (!solution) {
      const OrthogonalSolver<Eigen::MatrixXd> solver{x_, y_, rows, centred()};
      solution = solver.solve(std::sqrt(options_.ridge) * ridge_units(solver.deviations()), radius);
    }

    Fit fit{.weights = std::move(solution->weights),
            .kept = {rows.begin(), rows.end()},
            .dropped_directions = solution->dropped_directions};
    if (centred()) fit.intercept = mean_over(y_, rows) - mean.dot(fit.weights);
    if (!solution->has_clear_rank || !fit.weights.allFinite())
      distrust(fit, Doubt::ill_conditioned);
    if (with_errors) {
      Eigen::VectorXd residuals = y_.array() - fit.intercept;
      residuals.noalias() -= x_ * fit.weights;
      add_errors(fit, *solution, std::move(residuals), centred());
    }
    return fit;
  }

  /// What the ridge multiplies each weight by, before it squares it.
  Eigen::VectorXd ridge_units(const Eigen::VectorXd& deviations) const {
    if (!options_.standardise) return Eigen::VectorXd::Ones(x_.cols());
    return (deviations.array() > 0).select(deviations, 1.0);
  }

  NormalEquations<Rows> normal_equations(std::span<const Index> rows,
                                         const Eigen::VectorXd& mean) const {
    const auto count = static_cast<double>(rows.size());
    const Eigen::VectorXd spread = squared_deviations(count);
    Moments a = moments_;
    if (centred()) {
      a.make_full();
      a.outer.noalias() -= (a.sum / count) * a.sum.transpose();
      diagonal_of(a.outer) = spread;
      for (Index j = 0; j < spread.size(); ++j) {
        if (spread[j] > 0) continue;  // What is left of a constant feature is rounding error.
        a.outer.row(j).setZero();
        a.outer.col(j).setZero();
      }
    }
    // A feature that has no effect keeps 0 on the diagonal, and so gets a weight of exactly 0.
    const Eigen::VectorXd units = ridge_units((spread / std::max(1.0, count - 1)).cwiseSqrt());
    const Eigen::VectorXd penalties =
        (diagonal_of(a.outer).array() > 0).select(options_.ridge * units.cwiseAbs2(), 0.0);
    diagonal_of(a.outer) += penalties;
    return {x_, y_, rows, centred(), mean, penalties, std::move(a.outer)};
  }

  /// Whether a feature or the target is so small, without being 0, that products could vanish.
  bool could_underflow(std::span<const Index> rows) const {
    constexpr double tiny = 1e-75;
    bool found = std::ranges::all_of(rows, [&](Index row) { return std::abs(y_[row]) < tiny; }) &&
                 std::ranges::any_of(rows, [&](Index row) { return y_[row] != 0; });
    const Eigen::ArrayXd sizes = diagonal_of(moments_.outer).cwiseSqrt() + origin_.cwiseAbs();
    if ((sizes >= tiny).all()) return found;
    for_each_entry(x_, [&](Index /*row*/, Index j, double value) {
      found = found || (value != 0 && std::abs(value) < tiny && sizes[j] < tiny);
    });
    return found;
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
  Eigen::VectorXd origin_;  // near the mean, if centred(), so that little cancels
  Moments moments_;
  Eigen::VectorXd fresh_;
};

}  // namespace detail

template <class Rows>
Fit LeastSquares::fit_as(const Rows& x, const Eigen::VectorXd& y, Rng& /*rng*/) const {
  validate();
  const auto fit_all = [&](const Rows& rows, const Eigen::VectorXd& targets) {
    return detail::Refitter<LeastSquares, Rows>{*this, rows, targets}.finish(
        detail::all_of(rows.rows()));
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
