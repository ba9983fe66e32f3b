#pragma once

#include <cmath>
#include <rpg/core/types.hpp>
#include <rpg/math/psd_solver.hpp>
#include <utility>

namespace rpg::detail {

/// The equations (A + n m mᵀ) w = b + n ȳ m of least squares.
///
/// Usually A = XᵀX, b = Xᵀy, and m is empty. But if a feature is far from 0, as a timestamp is, XᵀX
/// has lost its spread to rounding. Then A and b are taken about the means m and ȳ of the n rows,
/// and the two terms are never added. A is a matrix as PsdSolver takes it.
template <class Square>
struct NormalEquations {
  Square a;
  Eigen::VectorXd b;
  Eigen::VectorXd mean{};
  double mean_y = 0;
  double count = 0;

  /// The shortest w that minimises the squared error over ‖w‖ ≤ radius.
  ///
  /// On the boundary that is the solution for A + λI, for one λ > 0. Newton's method on 1/‖w‖,
  /// which is concave in λ, climbs to it from 0 without overshooting (Moré and Sorensen, 1983).
  Eigen::VectorXd minimise_in_ball(double radius) && {
    for (int step = 0;; ++step) {
      const PsdSolver<Square> solver{a};
      Eigen::VectorXd w = solve(solver, b, mean_y);
      const double length = w.stableNorm();
      if (length <= radius) return w;
      w /= length;
      if (length <= radius * (1 + 1e-11) || step == 100) return radius * w;
      diagonal_of(a).array() += (length / radius - 1) / w.dot(solve(solver, w, 0));
    }
  }

 private:
  /// The shortest w with (A + n m mᵀ) w = c + n level m.
  Eigen::VectorXd solve(const PsdSolver<Square>& solver, const Eigen::VectorXd& c,
                        double level) const {
    if (mean.size() == 0) return solver.solve(c);

    const Eigen::VectorXd u = constant_direction(solver);
    if (u.isZero(0)) {  // Sherman and Morrison's formula
      const Eigen::VectorXd w = solver.solve(c);
      const Eigen::VectorXd along = solver.solve(mean);
      return w + along * ((level - mean.dot(w)) / (1 / count + mean.dot(along)));
    }
    // Weights along u act as an intercept. They make the mean prediction right at no other cost.
    const double surplus = c.dot(u) / mean.dot(u);
    const Eigen::VectorXd w = solver.solve(c - surplus * mean);
    return w + u * ((level + surplus / count - mean.dot(w)) / mean.dot(u));
  }

  /// The part of m in the null space of A: weights that predict the same, and not 0, for all rows.
  /// A constant feature gives such weights, and so do indicators that add up to 1.
  Eigen::VectorXd constant_direction(const PsdSolver<Square>& solver) const {
    Eigen::VectorXd u = (a.diagonal().array() > 0).select(0.0, mean);
    for (const Eigen::VectorXd& null : solver.null_space()) {
      const double constant = null.dot(mean);
      if (std::abs(constant) > 1e-6 * null.cwiseProduct(mean).lpNorm<1>()) u += constant * null;
    }
    return u;
  }
};

}  // namespace rpg::detail
