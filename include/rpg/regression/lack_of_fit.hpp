#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <rpg/core/rng.hpp>
#include <rpg/regression/leverage.hpp>
#include <rpg/regression/subset_fit.hpp>
#include <unordered_map>
#include <vector>

namespace rpg::detail {

/// Rows with the same features are replicates, as are the samples of one state and action. This
/// gives the places in `rows` of the replicates whose mean most contradicts all other rows, if any
/// does. However many they are, they cannot outvote what the other features say of them.
///
/// For k replicates of leverage h, an honest sum of residuals has a variance of at most noise² m,
/// where m = k (1 − k h). That is the lack-of-fit test, for one group at a time. Replicates with a
/// feature of their own have m = 0, and nothing can contradict them.
template <class Rows>
std::vector<Index> contradicted_replicates(const Rows& x, const Eigen::VectorXd& y,
                                           const std::vector<Index>& rows, double noise) {
  const SubsetFit<Rows> fit{x, y, rows};
  const Eigen::VectorXd residuals = select(fit.residuals(), rows);
  const Eigen::VectorXd leverage = leverages(x, rows, fit.solver());

  // Rows are equal if their products with random numbers are.
  Rng rng{0};
  Eigen::VectorXd factors(x.cols());
  for (double& factor : factors) factor = rng.uniform(1, 2);
  Eigen::VectorXd keys = Eigen::VectorXd::Zero(x.rows());
  for_each_entry(x, [&](Index i, Index j, double value) { keys[i] += factors[j] * value; });
  struct Group {
    double count = 0;
    double misfit = 0;
  };
  std::unordered_map<double, Group> groups;
  for (Index i = 0; i < residuals.size(); ++i) {
    Group& group = groups[keys[rows[i]]];
    ++group.count;
    group.misfit += residuals[i];
  }

  // The noise is known, so this is the normal quantile of `outlier_cutoff`.
  double worst = noise * std::sqrt(2 * std::log(40 * static_cast<double>(groups.size())));
  double worst_key = std::numeric_limits<double>::quiet_NaN();
  for (Index i = 0; i < residuals.size(); ++i) {
    const auto [count, misfit] = groups[keys[rows[i]]];
    const double unexplained = 1 - count * leverage[i];
    // A bound on the variance says nothing of the tail of a few rows.
    if (count < fewest_in_cluster || unexplained < 1e-6) continue;
    if (const double size = std::abs(misfit) / std::sqrt(count * unexplained); size > worst) {
      worst = size;
      worst_key = keys[rows[i]];
    }
  }
  std::vector<Index> places = all_of(residuals.size());
  std::erase_if(places, [&](Index i) { return keys[rows[i]] != worst_key; });
  return places;
}

}  // namespace rpg::detail
