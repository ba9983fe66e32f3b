#pragma once

#include <rpg/core/types.hpp>
#include <rpg/regression/regressor.hpp>

namespace rpg::detail {

/// What a solver of least squares finds, in the features' own units. B is XᵀX plus the penalties,
/// where X is centred if the model has an intercept.
struct Solution {
  Eigen::VectorXd weights{};
  Index dropped_directions = 0;  ///< The dimension of the null space of B.
  /// False if the directions that were dropped fade into those that were kept, with no gap.
  bool has_clear_rank = true;
  /// √(B⁻¹)ⱼⱼ, or infinity for a weight that the data leave open. It is empty unless asked for.
  Eigen::VectorXd unit_errors{};
  double unit_error_of_mean = 0;  ///< Likewise √(mᵀB⁻¹m), for the mean m of the features.
};

/// Marks what the data leave open, which is whatever changes along the null direction `null`.
/// `sizes` has the length of each feature's column.
void leave_open(Solution& solution, const Eigen::VectorXd& null, const Eigen::VectorXd& sizes,
                const Eigen::VectorXd& mean);

/// Gives a fit its noise and standard errors. `residuals` are those of all rows, kept or not.
///
/// Rows that were left out for their residuals make the variance s² of the rest too small. So the
/// noise σ also counts those that lie within 3σ. An estimate that skips large residuals has the
/// variance σ⁴ / (n s²) in place of s² / n, so the usual errors grow by σ² / s².
void add_errors(Fit& fit, const Solution& solution, Eigen::VectorXd residuals, bool intercept);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/regression/solution.ipp>
#endif
