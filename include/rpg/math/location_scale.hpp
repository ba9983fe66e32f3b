#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <vector>

// In this file a value whose weight is 0 is never read, so it may be NaN. Some weight must be > 0.

namespace rpg::detail {

/// Where some values lie, and how widely they spread. The scale is 0 if they are all the same.
struct LocationScale {
  double location = 0;
  double scale = 0;
};

/// The median of |z| for a standard normal z.
inline constexpr double normal_median_size = 0.6744898;

/// The median. Of an even number of values it is the mean of the two in the middle.
inline double median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  if (values.size() % 2 == 1) return *middle;
  return *middle / 2 + *std::max_element(values.begin(), middle) / 2;
}

/// The values whose weight is not 0, side by side, so that sums over them are vectorised.
struct WeightedValues {
  WeightedValues(const Eigen::VectorXd& all, const Vector& all_weights)
      : values((all_weights.array() != 0).count()), weights(values.size()) {
    for (Index i = 0, kept = 0; i < all.size(); ++i) {
      if (all_weights[i] == 0) continue;
      values[kept] = all[i];
      weights[kept++] = all_weights[i];
    }
    total = weights.sum();
  }

  /// Their mean and standard deviation, each value first clamped to [low, high].
  LocationScale moments(double low, double high) const {
    const auto clamped = values.max(low).min(high);
    const double mean = (weights * clamped).sum() / total;
    const double deviation = std::sqrt((weights * (clamped - mean).square()).sum() / total);
    const bool only_rounding = deviation <= 1e-10 * std::abs(mean);
    return {mean, only_rounding ? 0 : deviation};
  }

  Eigen::ArrayXd values;
  Eigen::ArrayXd weights;
  double total = 0;
};

/// The weighted mean and standard deviation of the values, each first clamped to [low, high].
inline LocationScale mean_and_deviation(const Eigen::VectorXd& values, const Vector& weights,
                                        double low = -HUGE_VAL, double high = HUGE_VAL) {
  return WeightedValues{values, weights}.moments(low, high);
}

/// Huber's joint estimate ("proposal 2") with the usual cut at 1.5 scales. On normal data it
/// estimates the mean and standard deviation; a few wild values barely move it.
inline LocationScale huber(const Eigen::VectorXd& values, const Vector& weights) {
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

/// (value − location) / scale; 0 where the weight or the scale is 0.
inline Vector standardise(const Eigen::VectorXd& values, const Vector& weights, LocationScale by) {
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
