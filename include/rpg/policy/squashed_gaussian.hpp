#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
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
  Vector initial_outputs() const { return Vector::Zero(outputs(space_)); }
  Vector output_units() const { return Vector::Ones(outputs(space_)); }

  /// Coordinate i of an action, clipped to the box and shrunk to [−1, 1].
  float shrunk(Index i, double action) const {
    return static_cast<float>(std::clamp((action - centre(i)) / radius(i), -1.0, 1.0));
  }

  /// The median, tanh μ.
  void mode(const Matrix& outputs, Vector& action) const {
    action.resize(space_.size());
    for (Index i = 0; i < action.size(); ++i) action[i] = stretched(i, outputs(i));
  }

  void sample(const Matrix& outputs, const VectorView& /*own*/, Rng& rng, Vector& action) const {
    action.resize(space_.size());
    for (Index i = 0; i < action.size(); ++i) {
      const double sigma = std::exp(bounded(outputs(action.size() + i)));
      action[i] = stretched(i, outputs(i) + sigma * rng.normal());
    }
  }

  /// The derivatives of each log-probability with respect to the outputs.
  void score(const Matrix& outputs, const VectorView& /*own*/, const MatrixView& actions,
             Matrix& by_outputs, Matrix& by_own) const {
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

  /// The mean of KL(old ‖ new) over the samples. Squashing does not change it.
  static double mean_divergence(const Matrix& old_outputs, const Matrix& new_outputs) {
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
  void serialize(Archive& archive, Eigen::Ref<Vector> /*own*/) {
    std::int64_t squashed = 1;
    Eigen::VectorXd low = space_.low();
    Eigen::VectorXd high = space_.high();
    archive("squashed", squashed);
    archive("action_low", low);
    archive("action_high", high);
    if (archive.restoring()) space_ = checked(Box{low, high});
  }

 private:
  static Box checked(Box space) {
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

  double centre(Index i) const { return (space_.high()[i] + space_.low()[i]) / 2; }
  double radius(Index i) const { return (space_.high()[i] - space_.low()[i]) / 2; }
  float stretched(Index i, double u) const {
    return static_cast<float>(centre(i) + radius(i) * std::tanh(u));
  }

  Box space_;
};

}  // namespace detail

/// The policy of Sac, for a bounded Box of actions. The network gives the mean and the deviation of
/// a normal variable, which tanh squashes into the box.
using SquashedGaussianPolicy = detail::MlpPolicy<detail::SquashedGaussian>;

}  // namespace rpg
