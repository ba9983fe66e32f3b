#pragma once

#include <cmath>
#include <optional>
#include <rpg/core/rng.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/solution.hpp>
#include <span>

namespace rpg::detail {

/// Least squares by the equations (XᵀX + diag(penalties)) w = Xᵀy, which are quick, but square the
/// condition number. It is a view: the references must outlive it.
template <class Rows>
struct NormalEquations {
  const Rows& x;
  const Eigen::VectorXd& y;
  std::span<const Index> rows;
  bool centred;          ///< Whether X and y are taken about their means.
  Eigen::VectorXd mean;  ///< That of the features.
  Eigen::VectorXd penalties;
  Eigen::MatrixXd a;  ///< The equations' matrix, as PsdSolver takes it.

  /// The shortest w that minimises the penalised error over ‖w‖ ≤ radius, or nothing if it would be
  /// less accurate than that of a QR decomposition.
  ///
  /// On the boundary w is the solution for A + λI, for one λ > 0. Newton's method on 1/‖w‖, which
  /// is concave in λ, climbs to it from 0 without overshooting (Moré and Sorensen, 1983).
  std::optional<Solution> solve(double radius, bool with_errors) && {
    const Eigen::VectorXd b = products_with(y);
    for (int step = 0;; ++step) {
      const PsdSolver<Eigen::MatrixXd> solver{a};
      Eigen::VectorXd w = solver.solve(b);
      // One step of refinement (Björck, 1987) wins back the digits that the squaring has cost.
      if (step == 0 && solver.reciprocal_condition() < 1e-3) w += correction(solver, w, y);
      const double length = w.stableNorm();
      if (!(length > radius * (1 + 1e-11)) || step == 100) {
        if (!is_accurate(solver)) return {};
        Solution solution = with_errors ? errors(solver) : Solution{};
        solution.weights = length > radius ? radius / length * w : w;
        solution.dropped_directions =
            std::ssize(solver.null_space()) + (diagonal_of(a).array() <= 0).count();
        return solution;
      }
      w /= length;
      const double rise = (length / radius - 1) / w.dot(solver.solve(w));
      diagonal_of(a).array() += rise;
      penalties.array() += rise;
    }
  }

 private:
  /// `values` in the rows, centred if the equations are, and 0 elsewhere.
  Eigen::VectorXd in_rows(const Eigen::VectorXd& values) const {
    const double level = centred ? mean_over(values, rows) : 0;
    Eigen::VectorXd result = Eigen::VectorXd::Zero(values.size());
    for (const Index row : rows) result[row] = values[row] - level;
    return result;
  }

  /// Xᵀ values
  Eigen::VectorXd products_with(const Eigen::VectorXd& values) const {
    const Eigen::VectorXd own = in_rows(values);
    Eigen::VectorXd products = x.transpose() * own;
    if (centred) products -= own.sum() * mean;  // 0 but for rounding, which a large mean magnifies
    return (diagonal_of(a).array() > 0).select(products, 0.0);
  }

  Eigen::VectorXd correction(const PsdSolver<Eigen::MatrixXd>& solver, const Eigen::VectorXd& w,
                             const Eigen::VectorXd& targets) const {
    return solver.solve(products_with(targets - x * w) - penalties.cwiseProduct(w));
  }

  /// The length of each feature's column, before any centring.
  Eigen::VectorXd sizes() const {
    const double count = centred ? static_cast<double>(rows.size()) : 0;
    return (diagonal_of(a) + count * mean.cwiseAbs2()).cwiseSqrt();
  }

  /// Whether half of the digits are left, and all that the solver takes for null is so in X itself.
  bool is_accurate(const PsdSolver<Eigen::MatrixXd>& solver) const {
    if (!(solver.reciprocal_condition() > 1e-8)) return false;
    if (solver.null_space().empty()) return true;
    Rng rng{0};
    const Eigen::VectorXd lengths = sizes();
    Eigen::VectorXd mixed = Eigen::VectorXd::Zero(x.cols());
    for (const Eigen::VectorXd& null : solver.null_space())
      mixed += rng.uniform(1, 2) / null.cwiseProduct(lengths).norm() * null;
    mixed += correction(solver, mixed, Eigen::VectorXd::Zero(x.rows()));
    return in_rows(x * mixed).norm() <= 1e-14 * mixed.cwiseProduct(lengths).norm();
  }

  Solution errors(const PsdSolver<Eigen::MatrixXd>& solver) const {
    Solution solution{.unit_errors = solver.inverse_diagonal().cwiseSqrt(),
                      .unit_error_of_mean = std::sqrt(std::max(0.0, mean.dot(solver.solve(mean))))};
    for (const Eigen::VectorXd& null : solver.null_space())
      leave_open(solution, null, sizes(), mean);
    for (Index j = 0; j < x.cols(); ++j) {
      if (diagonal_of(a)[j] > 0) continue;
      solution.unit_errors[j] = infinity;
      if (mean[j] != 0) solution.unit_error_of_mean = infinity;
    }
    return solution;
  }
};

}  // namespace rpg::detail
