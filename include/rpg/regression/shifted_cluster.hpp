#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/regression/robust_start.hpp>
#include <rpg/regression/standardised.hpp>
#include <rpg/regression/subset_fit.hpp>
#include <vector>

namespace rpg::detail {

/// A tight cluster of false rows bends the fit towards itself, so that none of them has a large
/// residual, and their gradients spread no more than honest ones. But they lie far out along the
/// direction of those gradients. This gives the places in `rows` of such a cluster, or none.
///
/// A candidate G is the k rows with the most extreme `projections` on one side. With an indicator
/// of G as one more feature, least squares would give G the shift
///
///     δ = Σ_G r / m,  of variance σ² / m,  where m = k − sᵀ(ZᵀZ)⁻¹s and s = Σ_G z.
///
/// The candidate that lowers the error most is returned if δ would make a single row an outlier. An
/// honest group follows the model, or has a feature of its own and so m = 0.
template <class Rows>
std::vector<Index> shifted_cluster(const Rows& z, const Eigen::VectorXd& y,
                                   const std::vector<Index>& rows,
                                   const Eigen::VectorXd& projections) {
  const Eigen::VectorXd offsets =
      projections.array() - median({projections.begin(), projections.end()});
  const double far = far_norm(offsets.cwiseAbs());
  if ((offsets.array().abs() > far).count() < fewest_in_cluster) return {};
  const SubsetFit<Rows> fit{z, y, rows};
  const Eigen::VectorXd residuals = fit.residuals();

  std::vector<Index> best;
  double best_gain = 0;     // √m |δ|
  double best_freedom = 0;  // m
  for (const double side : {-1.0, 1.0}) {
    std::vector<Index> places = all_of(offsets.size());
    std::erase_if(places, [&](Index i) { return side * offsets[i] <= far; });
    std::ranges::stable_sort(places, {}, [&](Index i) { return -side * offsets[i]; });
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(z.cols());
    double misfit = 0;
    Index best_size = 0;
    for (Index k = 1; k <= std::ssize(places); ++k) {
      sum += z.row(rows[places[k - 1]]).transpose();
      misfit += residuals[rows[places[k - 1]]];
      if (k < fewest_in_cluster) continue;
      const double freedom = static_cast<double>(k) - sum.dot(fit.solver().solve(sum));
      const double gain = std::abs(misfit) / std::sqrt(freedom);
      if (!(freedom > 1e-6 * static_cast<double>(k) && gain > best_gain)) continue;
      best_size = k;
      best_gain = gain;
      best_freedom = freedom;
    }
    if (best_size > 0) best.assign(places.begin(), places.begin() + best_size);
  }
  const double error = select(residuals, rows).stableNorm();
  const double left =
      std::sqrt(std::max(0.0, 1 - (best_gain / error) * (best_gain / error))) * error;
  const double noise =
      std::max(left / std::sqrt(fit.freedom()), 1e-10 * select(y, rows).cwiseAbs().mean());
  const double cutoff = outlier_cutoff(z.rows(), z.cols(), fit.freedom());
  if (best_gain <= cutoff * noise * std::sqrt(1 + best_freedom)) best.clear();
  std::ranges::sort(best);
  return best;
}

}  // namespace rpg::detail
