#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/regression/regressor.hpp>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/usable_rows.hpp>
#include <vector>

namespace rpg {

/// Projected online gradient descent on the squared error (Zinkevich, 2003), the solver of the
/// paper's proofs. It visits the rows in random order, and returns the mean of its iterates.
struct ProjectedGradient {
  std::optional<double> radius{};         ///< W: a bound on ‖w‖. There is none by default.
  std::optional<double> learning_rate{};  ///< η. By default 1 / (4 max ‖x‖²), which cannot diverge.
  Index passes = 1;

  void validate() const {
    if (radius) detail::require_in("radius", *radius, {'(', 0, detail::infinity, ']'});
    if (learning_rate) detail::require_in("learning_rate", *learning_rate, detail::positive);
    detail::require_in("passes", passes, detail::at_least_one);
  }

  void assume(const RegressionBounds& bounds) { radius = radius.value_or(bounds.radius); }

  template <class AnyMatrix>
  Fit fit(const AnyMatrix& x, const Eigen::VectorXd& y, Rng& rng) const {
    validate();
    return detail::fit_usable_rows(x, y, false, [&](const auto& rows, const auto& targets) {
      return Fit{.weights = descend(rows, targets, rng), .kept = detail::all_of(rows.rows())};
    });
  }

 private:
  template <class Rows>
  Eigen::VectorXd descend(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const {
    // The default step is taken in units of a power of two, in which no square underflows.
    double largest = 0;
    detail::for_each_entry(x, [&](Index /*row*/, Index /*column*/, double value) {
      largest = std::max(largest, std::abs(value));
    });
    const double unit = largest > 0 && !learning_rate ? std::ldexp(1, std::ilogb(largest)) : 1;
    const double longest = detail::squared_norms(Rows{x / unit}).maxCoeff();
    const double rate = learning_rate.value_or(longest > 0 ? 0.25 / longest : 0);
    const double limit = radius.value_or(detail::infinity);
    Eigen::VectorXd w = Eigen::VectorXd::Zero(x.cols());
    Eigen::VectorXd sum = w;
    std::vector<Index> order = detail::all_of(x.rows());
    for (Index pass = 0; pass < passes; ++pass) {
      detail::shuffle(order, rng);
      for (const Index row : order) {
        w += rate * (y[row] - x.row(row).dot(w)) / unit * (x.row(row).transpose() / unit);
        if (const double length = (unit * w).norm() / unit; length > limit) w *= limit / length;
        sum += w;
      }
    }
    return sum / static_cast<double>(passes * x.rows());
  }
};

}  // namespace rpg
