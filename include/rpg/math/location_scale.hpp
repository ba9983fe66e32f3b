#pragma once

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
double median(std::vector<double> values);

/// The values whose weight is not 0, side by side, so that sums over them are vectorised.
struct WeightedValues {
  WeightedValues(const Eigen::VectorXd& all, const Vector& all_weights);

  /// Their mean and standard deviation, each value first clamped to [low, high].
  LocationScale moments(double low, double high) const;

  Eigen::ArrayXd values;
  Eigen::ArrayXd weights;
  double total = 0;
};

/// The weighted mean and standard deviation of the values, each first clamped to [low, high].
LocationScale mean_and_deviation(const Eigen::VectorXd& values, const Vector& weights,
                                 double low = -HUGE_VAL, double high = HUGE_VAL);

/// Huber's joint estimate ("proposal 2") with the usual cut at 1.5 scales. On normal data it
/// estimates the mean and standard deviation; a few wild values barely move it.
LocationScale huber(const Eigen::VectorXd& values, const Vector& weights);

/// (value − location) / scale; 0 where the weight or the scale is 0.
Vector standardise(const Eigen::VectorXd& values, const Vector& weights, LocationScale by);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/math/location_scale.ipp>
#endif
