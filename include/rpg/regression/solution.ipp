#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/regression/solution.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

RPG_INLINE void leave_open(Solution& solution, const Eigen::VectorXd& null,
                           const Eigen::VectorXd& sizes, const Eigen::VectorXd& mean) {
  constexpr double rounding = 1e-7;
  const Eigen::ArrayXd parts = null.cwiseProduct(sizes).cwiseAbs();
  const auto is_open = null.array() != 0 && parts >= rounding * parts.maxCoeff();
  solution.unit_errors = is_open.select(infinity, solution.unit_errors);
  if (std::abs(null.dot(mean)) > rounding * null.cwiseProduct(mean).lpNorm<1>())
    solution.unit_error_of_mean = infinity;
}

RPG_INLINE void add_errors(Fit& fit, const Solution& solution, Eigen::VectorXd residuals,
                           bool intercept) {
  const auto count = static_cast<double>(fit.kept.size());
  double freedom = count - static_cast<double>(fit.weights.size() - fit.dropped_directions +
                                               (intercept ? 1 : 0));
  double scale = fit.noise;  // NaN, unless some freedom is left
  if (freedom > 0) {
    std::vector<double> others;
    auto next_kept = fit.kept.begin();
    for (Index row = 0; row < residuals.size(); ++row) {
      if (next_kept != fit.kept.end() && *next_kept == row) {
        ++next_kept;
      } else if (const double residual = std::exchange(residuals[row], 0);
                 std::isfinite(residual)) {
        others.push_back(residual);
      }
    }
    double length = residuals.stableNorm();
    const double kept_noise = fit.noise = length / std::sqrt(freedom);
    std::ranges::sort(others, {}, [](double residual) { return std::abs(residual); });
    for (const double residual : others) {
      if (std::abs(residual) > 3 * fit.noise) break;
      length = std::hypot(length, residual);
      fit.noise = length / std::sqrt(++freedom);
    }
    scale = kept_noise > 0 ? fit.noise * (fit.noise / kept_noise) : 0;
  }
  const auto scaled = [&](double unit) { return std::isinf(unit) ? unit : scale * unit; };
  fit.standard_errors = solution.unit_errors.unaryExpr(scaled);
  if (intercept)
    fit.intercept_error = scaled(std::hypot(1 / std::sqrt(count), solution.unit_error_of_mean));
}

}  // namespace rpg::detail
