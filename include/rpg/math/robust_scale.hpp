#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <utility>
#include <vector>

// Scales for data of which many values, or most, may be false or the same. In this file NaN is
// passed over, and some value must not be NaN.

namespace rpg::detail {

inline std::vector<double> without_nan(const Eigen::VectorXd& values) {
  std::vector<double> rest(values.begin(), values.end());
  std::erase_if(rest, [](double value) { return std::isnan(value); });
  return rest;
}

/// The median, and the median distance from it of the values that differ from it. So the scale is
/// 0 only if all values are the same.
inline LocationScale median_and_distance(const Eigen::VectorXd& values) {
  std::vector<double> rest = without_nan(values);
  const double centre = median(rest);
  for (double& value : rest) value = std::abs(value - centre);
  std::erase(rest, 0.0);
  return {centre, rest.empty() ? 0 : median(std::move(rest))};
}

/// The mean and deviation, after the values are clamped to 20 such distances from the median. Heavy
/// tails count, but a wild value does not outweigh the rest. No value may be NaN.
inline LocationScale winsorised(const Eigen::VectorXd& values) {
  constexpr double reach = 20;
  const auto [centre, distance] = median_and_distance(values);
  return mean_and_deviation(values, Vector::Ones(values.size()), centre - reach * distance,
                            centre + reach * distance);
}

/// The deviation σ of the normal core of some errors about 0, even if four in five of them are
/// spread far more widely. It takes the median size of those within 3σ, over and over. To settle
/// on the core, it starts below it: at a third of the σ that the smallest 15% suggest.
inline double core_deviation(const Eigen::VectorXd& errors) {
  constexpr double share = 0.15;
  constexpr double normal_quantile = 0.1891;  // 15% of standard normal numbers are smaller
  constexpr int rounds = 5;
  std::vector<double> sizes = without_nan(errors.cwiseAbs());
  if (sizes.empty()) return HUGE_VAL;
  const auto size_at = [&](auto end, double part) {
    const auto chosen =
        sizes.begin() + static_cast<Index>(part * static_cast<double>(end - sizes.begin()));
    std::nth_element(sizes.begin(), chosen, end);
    return *chosen;
  };
  double deviation = size_at(sizes.end(), share) / normal_quantile / 3;
  for (int round = 0; round < rounds; ++round) {
    const auto end = std::partition(sizes.begin(), sizes.end(),
                                    [&](double size) { return size <= 3 * deviation; });
    deviation = size_at(end, 0.5) / normal_median_size;
  }
  return deviation;
}

}  // namespace rpg::detail
