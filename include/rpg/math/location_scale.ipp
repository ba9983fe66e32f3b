#pragma once

#include <algorithm>
#include <rpg/math/location_scale.hpp>

namespace rpg::detail {

RPG_INLINE double median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  if (values.size() % 2 == 1) return *middle;
  return *middle / 2 + *std::max_element(values.begin(), middle) / 2;
}

RPG_INLINE WeightedValues::WeightedValues(const Eigen::VectorXd& all, const Vector& all_weights)
    : values((all_weights.array() != 0).count()), weights(values.size()) {
  for (Index i = 0, kept = 0; i < all.size(); ++i) {
    if (all_weights[i] == 0) continue;
    values[kept] = all[i];
    weights[kept++] = all_weights[i];
  }
  total = weights.sum();
}

RPG_INLINE LocationScale WeightedValues::moments(double low, double high) const {
  const auto clamped = values.max(low).min(high);
  const double mean = (weights * clamped).sum() / total;
  const double deviation = std::sqrt((weights * (clamped - mean).square()).sum() / total);
  const bool only_rounding = deviation <= 1e-10 * std::abs(mean);
  return {mean, only_rounding ? 0 : deviation};
}

RPG_INLINE LocationScale mean_and_deviation(const Eigen::VectorXd& values, const Vector& weights,
                                            double low, double high) {
  return WeightedValues{values, weights}.moments(low, high);
}

RPG_INLINE LocationScale huber(const Eigen::VectorXd& values, const Vector& weights) {
  constexpr double cut = 1.5;
  constexpr double clamped_normal_deviation = 0.8823068;

  const WeightedValues weighted{values, weights};
  std::vector<double> kept(weighted.values.begin(), weighted.values.end());
  const double centre = median(kept);
  for (double& x : kept) x = std::abs(x - centre);
  LocationScale estimate{centre, median(kept) / normal_median_size};
  // When most values are the same, as with sparse rewards, only the others can give a scale.
  if (estimate.scale == 0) return {centre, mean_and_deviation(values, weights).scale};

  for (int round = 0; round < 100; ++round) {
    const auto [location, scale] = estimate;
    estimate = weighted.moments(location - cut * scale, location + cut * scale);
    estimate.scale /= clamped_normal_deviation;
    const double moved = std::abs(estimate.location - location) + std::abs(estimate.scale - scale);
    if (moved <= 1e-6 * scale) break;
  }
  return estimate;
}

RPG_INLINE Vector standardise(const Eigen::VectorXd& values, const Vector& weights,
                              LocationScale by) {
  // Leaves a wild value far out, but with squares that still fit a float.
  constexpr double limit = 1e6;
  Vector result = Vector::Zero(values.size());
  for (Index i = 0; by.scale > 0 && i < values.size(); ++i) {
    if (weights[i] == 0) continue;
    result[i] = static_cast<float>(std::clamp((values[i] - by.location) / by.scale, -limit, limit));
  }
  return result;
}

}  // namespace rpg::detail
