#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/math/robust_scale.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

inline std::vector<double> without_nan(const Eigen::VectorXd& values) {
  std::vector<double> rest(values.begin(), values.end());
  std::erase_if(rest, [](double value) { return std::isnan(value); });
  return rest;
}

RPG_INLINE LocationScale median_and_distance(const Eigen::VectorXd& values) {
  std::vector<double> rest = without_nan(values);
  const double centre = median(rest);
  for (double& value : rest) value = std::abs(value - centre);
  std::erase(rest, 0.0);
  return {centre, rest.empty() ? 0 : median(std::move(rest))};
}

RPG_INLINE LocationScale winsorised(const Eigen::VectorXd& values) {
  constexpr double reach = 20;
  const auto [centre, distance] = median_and_distance(values);
  return mean_and_deviation(values, Vector::Ones(values.size()), centre - reach * distance,
                            centre + reach * distance);
}

RPG_INLINE double core_deviation(const Eigen::VectorXd& errors) {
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
