#pragma once

#include <rpg/policy/input_change.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE InputMap without_flat_channels(const Normaliser& normaliser) {
  InputMap map{Vector::Ones(normaliser.size()), Vector::Zero(normaliser.size())};
  for (Index j = 0; j < normaliser.size(); ++j) {
    if (normaliser.is_flat(j)) map.factors[j] = 0;
  }
  return map;
}

RPG_INLINE Compensation compensation(const Normaliser& before, const Normaliser& after,
                                     const Batch& batch, const Vector& weights) {
  const Index size = after.size();
  Eigen::ArrayXd sum_x = Eigen::ArrayXd::Zero(size);
  Eigen::ArrayXd sum_y = sum_x;
  Eigen::ArrayXd sum_xx = sum_x;
  Eigen::ArrayXd sum_xy = sum_x;
  Eigen::ArrayXd sum_yy = sum_x;
  Matrix xs;
  Matrix ys;
  for (Index e = 0; e < batch.size(); ++e) {
    xs.resize(size, batch[e].steps());
    ys.resizeLike(xs);
    after.apply(batch[e], 0, xs);
    before.apply(batch[e], 0, ys);
    for (Index t = 0; t < xs.cols(); ++t) {
      const double weight = weights[batch.first_step(e) + t];
      const auto x = xs.col(t).array().cast<double>();
      const auto y = ys.col(t).array().cast<double>();
      sum_x += weight * x;
      sum_y += weight * y;
      sum_xx += weight * x * x;
      sum_xy += weight * x * y;
      sum_yy += weight * y * y;
    }
  }

  const double total = weights.cast<double>().sum();
  InputMap map{Vector(size), Vector(size)};
  bool exact = true;
  for (Index j = 0; j < size; ++j) {
    const double mean_x = sum_x[j] / total;
    const double variance = sum_xx[j] / total - mean_x * mean_x;
    const double covariance = (sum_xy[j] - mean_x * sum_y[j]) / total;
    // A channel that is still in this batch gives no line, and takes the slope of the formulas.
    const bool moves = variance > 1e-8 * sum_xx[j] / total;
    const double slope = after.is_flat(j)    ? 0
                         : moves             ? covariance / variance
                         : before.is_flat(j) ? 0
                                             : double{before.gain()[j]} / after.gain()[j];
    map.factors[j] = static_cast<float>(slope);
    map.offsets[j] = static_cast<float>(sum_y[j] / total - slope * mean_x);
    const double variance_y = (sum_yy[j] - sum_y[j] * sum_y[j] / total) / total;
    exact = exact && variance_y - 2 * slope * covariance + slope * slope * variance < 1e-12;
  }
  return {std::move(map), exact};
}

}  // namespace rpg::detail
