#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/gaussian.hpp>
#include <utility>

namespace rpg::detail {

/// The centre of one coordinate of a Box as the location, and half of its range as the scale. With
/// one bound, the scale is 1 or what a float can resolve there, and the centre lies that far
/// inside.
inline LocationScale centre_and_half_range(double low, double high) {
  constexpr double no_bound = 1e20;  // such as the largest float, which some tasks give for none
  const bool has_low = std::abs(low) < no_bound;
  const bool has_high = std::abs(high) < no_bound;
  if (has_low && has_high) return {low / 2 + high / 2, high > low ? high / 2 - low / 2 : 1};
  if (!has_low && !has_high) return {0, 1};
  const double half_range = std::max(1.0, 1e-4 * std::abs(has_low ? low : high));
  return {has_low ? low + half_range : high - half_range, half_range};
}

RPG_INLINE Gaussian::Gaussian(Box space, const Options& options)
    : space_{std::move(space)}, learn_{options.learn_std} {
  options.validate();
  centres_ = units_ = initial_ = Vector(space_.size());
  for (Index i = 0; i < space_.size(); ++i) {
    const auto [centre, half_range] = centre_and_half_range(space_.low()[i], space_.high()[i]);
    const double log_std = options.log_std == Options::automatic
                               ? options.relative_log_std + std::log(half_range)
                               : options.log_std;
    require_in("the log_std that follows from the action's range", log_std, limits::log_std);
    centres_[i] = static_cast<float>(centre);
    initial_[i] = static_cast<float>(log_std);
    // A σ that is far from the range tells better than the range how large a useful change is.
    units_[i] =
        static_cast<float>(std::clamp(half_range, std::exp(log_std) / 2, 10 * std::exp(log_std)));
  }
}

RPG_INLINE Vector Gaussian::initial_parameters() const { return learn_ ? initial_ : Vector{}; }

RPG_INLINE void Gaussian::check(const Matrix& actions) const {
  require_size("an action", actions.rows(), space_.size());
}

RPG_INLINE void Gaussian::sample(const VectorView& mean, const VectorView& own, ActionNoise noise,
                                 Vector& action) const {
  action = mean;
  const auto log_sigma = log_std(own);
  for (Index i = 0; i < action.size(); ++i) {
    action[i] += std::exp(log_sigma[i]) * static_cast<float>(noise.normal(i));
  }
}

RPG_INLINE Vector Gaussian::log_probability(const Matrix& means, const VectorView& own,
                                            const MatrixView& actions) const {
  const float constant = (log_std(own) + 0.5F * std::log(2 * std::numbers::pi_v<float>)).sum();
  return -half_squared_distances(actions, means, own) - constant;
}

RPG_INLINE void Gaussian::score(const Matrix& means, const VectorView& own,
                                const MatrixView& actions, Matrix& by_means, Matrix& by_own) const {
  by_means.resizeLike(means);
  by_own.resize(own.size(), means.cols());
  for (Index j = 0; j < means.rows(); ++j) {
    const float per_sigma = std::exp(-log_std(own)[j]);
    for (Index i = 0; i < means.cols(); ++i) {
      const float z = (actions(j, i) - means(j, i)) * per_sigma;
      by_means(j, i) = z * per_sigma;
      if (learn_) by_own(j, i) = z * z - 1;
    }
  }
}

RPG_INLINE void Gaussian::add_entropy_gradient(const Matrix& /*means*/, const Vector& factors,
                                               Matrix& /*by_means*/, Eigen::Ref<Vector> by_own) {
  by_own.array() += factors.sum();
}

RPG_INLINE Vector Gaussian::divergence(const Matrix& old_means, const VectorView& old_own,
                                       const Matrix& new_means, const VectorView& new_own) const {
  const Eigen::ArrayXd shrink = (log_std(old_own) - log_std(new_own)).cast<double>();
  const auto from_sigma = static_cast<float>((((2 * shrink).exp() - 1) / 2 - shrink).sum());
  return half_squared_distances(new_means, old_means, new_own) + from_sigma;
}

RPG_INLINE void Gaussian::serialize(Archive& archive, Eigen::Ref<Vector> own) {
  if (learn_) {
    archive("log_std", own);
  } else {
    archive("fixed_log_std", initial_);
  }
  Eigen::VectorXd low = space_.low();
  Eigen::VectorXd high = space_.high();
  archive("action_low", low);
  archive("action_high", high);
  if (archive.restoring()) units_.setOnes();
  if (archive.restoring() ? archive.has("action_unit") : !units_.isOnes(0))
    archive("action_unit", units_);
  if (!archive.restoring()) return;
  for (const float value : units_) require_in("action_unit", value, positive);
  for (const float value : initial_) require_in("log_std", value, limits::log_std);
  space_ = Box{low, high};
}

RPG_INLINE Eigen::Map<const Eigen::ArrayXf> Gaussian::log_std(const VectorView& own) const {
  return {learn_ ? own.data() : initial_.data(), initial_.size()};
}

/// ½ Σ ((a − b) / σ)² for each column. Eigen is slow on matrices of so few rows.
RPG_INLINE Eigen::ArrayXf Gaussian::half_squared_distances(const MatrixView& a, const Matrix& b,
                                                           const VectorView& own) const {
  Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(b.cols());
  for (Index j = 0; j < b.rows(); ++j) {
    const float per_sigma = std::exp(-log_std(own)[j]);
    for (Index i = 0; i < b.cols(); ++i) {
      const float z = (a(j, i) - b(j, i)) * per_sigma;
      sums[i] += z * z / 2;
    }
  }
  return sums;
}

}  // namespace rpg::detail
