#pragma once

#include <cmath>
#include <rpg/regression/robust_start.hpp>

namespace rpg::detail {

RPG_INLINE double outlier_cutoff(Index rows, Index features, Index freedom) {
  const auto v = static_cast<double>(freedom);
  const double z = std::sqrt(2 * std::log(40 * rows)) * (8 * v + 3) / (8 * v + 1);
  return std::sqrt(v * std::expm1(z * z / v)) * (1 + static_cast<double>(features - 1) / v);
}

RPG_INLINE double inlier_deviation(Eigen::VectorXd residuals, Index freedom) {
  double deviation = residuals.stableNorm() / std::sqrt(freedom);
  for (int round = 0; round < 3; ++round) {
    for (double& residual : residuals) {
      if (std::abs(residual) <= 3 * deviation || freedom == 1) continue;
      residual = 0;
      --freedom;
    }
    deviation = residuals.stableNorm() / std::sqrt(freedom);
  }
  return deviation;
}

}  // namespace rpg::detail
