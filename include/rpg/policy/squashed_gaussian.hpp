#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <rpg/core/archive.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <utility>

namespace rpg {
namespace detail {

/// The distribution of tanh(μ + σ ε) for a standard normal ε, stretched from [−1, 1] to a Box. The
/// network's outputs are μ for every coordinate, and then log σ. Matrices have a column for each
/// sample.
class SquashedGaussian {
 public:
  using Space = Box;
  struct Options {};

  /// One coordinate of a sample, before it is stretched.
  struct Draw {
    Draw(float mean, float raw_log_std, float noise) {
      const float log_std = bounded(raw_log_std);
      deviation = std::exp(log_std) * noise;
      // With e = exp(−2|u|), |tanh u| = (1 − e) / (1 + e) and its slope is 4e / (1 + e)². The
      // logarithm of that slope is accurate even where tanh u rounds to 1.
      const float u = mean + deviation;
      const float e = std::exp(-2 * std::abs(u));
      action = std::copysign((1 - e) / (1 + e), u);
      slope = 4 * e / ((1 + e) * (1 + e));
      const float log_slope = 2 * (std::numbers::ln2_v<float> - std::abs(u) - std::log(1 + e));
      constexpr float half_log_two_pi = 0.9189385F;
      log_density = -noise * noise / 2 - log_std - half_log_two_pi - log_slope;
    }

    float deviation;  ///< σ ε
    float action;     ///< tanh u, for u = μ + σ ε
    float slope;      ///< The derivative of the action by u.
    float log_density;
  };

  SquashedGaussian(Box space, Options /*none*/) : space_{checked(std::move(space))} {}

  /// The log σ that an output stands for.
  static float bounded(float raw_log_std) { return std::clamp(raw_log_std, -10.0F, 2.0F); }

  static Index outputs(const Box& space) { return 2 * space.size(); }
  const Box& space() const { return space_; }
  static Vector initial_parameters() { return {}; }
  /// With μ = 0 and σ = 1, the actions are nearly uniform over the box.
  Vector initial_outputs() const;
  Vector output_units() const;

  /// Coordinate i of an action, clipped to the box and shrunk to [−1, 1].
  float shrunk(Index i, double action) const {
    return static_cast<float>(std::clamp((action - centre(i)) / radius(i), -1.0, 1.0));
  }

  /// It gives the median, tanh μ.
  Readout readout() const { return {Readout::Kind::squashed, &space_}; }

  void sample(const VectorView& outputs, const VectorView& /*own*/, ActionNoise noise,
              Vector& action) const;

  /// The derivatives of each log-probability with respect to the outputs.
  void score(const Matrix& outputs, const VectorView& /*own*/, const MatrixView& actions,
             Matrix& by_outputs, Matrix& by_own) const;

  /// The mean of KL(old ‖ new) over the samples. Squashing does not change it.
  static double mean_divergence(const Matrix& old_outputs, const Matrix& new_outputs);

  void serialize(Archive& archive, Eigen::Ref<Vector> /*own*/);

 private:
  static Box checked(Box space);

  double centre(Index i) const { return (space_.high()[i] + space_.low()[i]) / 2; }
  double radius(Index i) const { return (space_.high()[i] - space_.low()[i]) / 2; }
  float stretched(Index i, double u) const;

  Box space_;
};

}  // namespace detail

/// The policy of Sac, for a bounded Box of actions. The network gives the mean and the deviation of
/// a normal variable, which tanh squashes into the box.
using SquashedGaussianPolicy = detail::MlpPolicy<detail::SquashedGaussian>;

#ifdef RPG_COMPILED
extern template class detail::MlpPolicy<detail::SquashedGaussian>;
#endif

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/squashed_gaussian.ipp>
#endif
