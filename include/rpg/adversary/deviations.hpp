#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// The standard deviation that each channel's finite readings have had so far in an episode.
struct RunningDeviations {
  Eigen::ArrayXd count{};
  Eigen::ArrayXd mean{};
  Eigen::ArrayXd squares{};  ///< The sum of the squared distances from the mean.

  void add(const Eigen::VectorXd& readings) {
    const Index size = readings.size();
    if (count.size() != size) count = mean = squares = Eigen::ArrayXd::Zero(size);
    for (Index j = 0; j < size; ++j) {
      if (!std::isfinite(readings[j])) continue;
      const double offset = readings[j] - mean[j];
      mean[j] += offset / ++count[j];
      squares[j] += offset * (readings[j] - mean[j]);
    }
  }

  /// A channel's deviation: the stated one, unless none are stated.
  double of(Index j, const Eigen::VectorXd& stated) const {
    if (stated.size() == 0) return count[j] > 0 ? std::sqrt(squares[j] / count[j]) : 0;
    require_size("deviations", stated.size(), count.size());
    return stated[j];
  }
};

inline void require_deviations(const Eigen::VectorXd& stated) {
  for (const double deviation : stated) require_in("a deviation", deviation, non_negative);
}

}  // namespace rpg::detail
