#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/policy/squashed_gaussian.hpp>

namespace rpg::detail {

RPG_INLINE Vector SquashedGaussian::initial_outputs() const {
  return Vector::Zero(outputs(space_));
}

RPG_INLINE Vector SquashedGaussian::output_units() const { return Vector::Ones(outputs(space_)); }

RPG_INLINE void SquashedGaussian::sample(const VectorView& outputs, const VectorView& /*own*/,
                                         ActionNoise noise, Vector& action) const {
  action.resize(space_.size());
  for (Index i = 0; i < action.size(); ++i) {
    const double sigma = std::exp(bounded(outputs(action.size() + i)));
    action[i] = stretched(i, outputs(i) + sigma * noise.normal(i));
  }
}

RPG_INLINE void SquashedGaussian::score(const Matrix& outputs, const VectorView& /*own*/,
                                        const MatrixView& actions, Matrix& by_outputs,
                                        Matrix& by_own) const {
  const Index size = space_.size();
  by_outputs.resize(outputs.rows(), outputs.cols());
  by_own.resize(0, outputs.cols());
  for (Index t = 0; t < outputs.cols(); ++t) {
    for (Index i = 0; i < size; ++i) {
      constexpr float inside = 0.999999F;  // An action on a bound has an infinite u.
      const float u = std::atanh(std::clamp(shrunk(i, actions(i, t)), -inside, inside));
      const float log_std = bounded(outputs(size + i, t));
      const float z = (u - outputs(i, t)) * std::exp(-log_std);
      by_outputs(i, t) = z * std::exp(-log_std);
      by_outputs(size + i, t) = log_std == outputs(size + i, t) ? z * z - 1 : 0;
    }
  }
}

RPG_INLINE double SquashedGaussian::mean_divergence(const Matrix& old_outputs,
                                                    const Matrix& new_outputs) {
  const Index size = old_outputs.rows() / 2;
  double sum = 0;
  for (Index t = 0; t < old_outputs.cols(); ++t) {
    for (Index i = 0; i < size; ++i) {
      const double log_std = bounded(new_outputs(size + i, t));
      const double shrink = bounded(old_outputs(size + i, t)) - log_std;
      const double z = (new_outputs(i, t) - old_outputs(i, t)) * std::exp(-log_std);
      sum += (z * z + std::expm1(2 * shrink)) / 2 - shrink;
    }
  }
  return sum / static_cast<double>(old_outputs.cols());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): a writable Ref is passed by value
RPG_INLINE void SquashedGaussian::serialize(Archive& archive, Eigen::Ref<Vector> /*own*/) {
  std::int64_t squashed = 1;
  Eigen::VectorXd low = space_.low();
  Eigen::VectorXd high = space_.high();
  archive("squashed", squashed);
  archive("action_low", low);
  archive("action_high", high);
  if (archive.restoring()) space_ = checked(Box{low, high});
}

RPG_INLINE Box SquashedGaussian::checked(Box space) {
  constexpr double no_bound = 1e20;  // such as the largest float, which some tasks give for none
  for (Index i = 0; i < space.size(); ++i) {
    const double low = space.low()[i];
    const double high = space.high()[i];
    if (-no_bound < low && low < high && high < no_bound) continue;
    refuse(
        "a SquashedGaussianPolicy needs two different, finite bounds on each action, but action ",
        i, " lies in [", low, ", ", high, "]");
  }
  return space;
}

RPG_INLINE float SquashedGaussian::stretched(Index i, double u) const {
  return static_cast<float>(centre(i) + radius(i) * std::tanh(u));
}

}  // namespace rpg::detail
