#pragma once

#include <cmath>
#include <numbers>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <utility>

namespace rpg {

/// The exploration noise of a GaussianPolicy.
struct GaussianOptions {
  double log_std = -0.5;  ///< log σ at the start, for every coordinate.
  bool learn_std = true;  ///< False keeps σ fixed.
};

namespace detail {

/// Independent normals around the network's outputs. `own` is the learned log σ, or empty.
/// Matrices have a column for each sample.
class Gaussian {
 public:
  using Space = Box;
  using Options = GaussianOptions;

  Gaussian(Box space, const Options& options)
      : space_{std::move(space)}, learn_{options.learn_std} {
    require_in("log_std", options.log_std, log_stds);
    initial_.setConstant(space_.size(), static_cast<float>(options.log_std));
  }

  const Box& space() const { return space_; }
  Vector initial_parameters() const { return learn_ ? initial_ : Vector{}; }

  void check(const Matrix& actions) const {
    require_size("an action", actions.rows(), space_.size());
  }

  static void mode(const Matrix& mean, Vector& action) { action = mean.col(0); }

  void sample(const Matrix& mean, const VectorView& own, Rng& rng, Vector& action) const {
    mode(mean, action);
    const auto log_sigma = log_std(own);
    for (Index i = 0; i < action.size(); ++i) {
      action[i] += std::exp(log_sigma[i]) * static_cast<float>(rng.normal());
    }
  }

  Vector log_probability(const Matrix& means, const VectorView& own,
                         const MatrixView& actions) const {
    const float constant = (log_std(own) + 0.5F * std::log(2 * std::numbers::pi_v<float>)).sum();
    return -0.5F * per_sigma(actions - means, own).square().colwise().sum().transpose() - constant;
  }

  /// The derivatives of each log-probability with respect to the means and to `own`.
  void score(const Matrix& means, const VectorView& own, const MatrixView& actions,
             Matrix& by_means, Matrix& by_own) const {
    const Eigen::ArrayXXf deviations = per_sigma(actions - means, own);
    by_means = per_sigma(deviations, own);
    by_own = deviations.topRows(own.size()).square() - 1;
  }

  /// KL(old ‖ new) for each sample.
  Vector divergence(const Matrix& old_means, const VectorView& old_own, const Matrix& new_means,
                    const VectorView& new_own) const {
    const Eigen::ArrayXd shrink = (log_std(old_own) - log_std(new_own)).cast<double>();
    const auto from_sigma = static_cast<float>((((2 * shrink).exp() - 1) / 2 - shrink).sum());
    return 0.5F * per_sigma(new_means - old_means, new_own).square().colwise().sum().transpose() +
           from_sigma;
  }

  void serialize(Archive& archive, Eigen::Ref<Vector> own) {
    if (learn_) {
      archive("log_std", own);
    } else {
      archive("fixed_log_std", initial_);
    }
    Eigen::VectorXd low = space_.low();
    Eigen::VectorXd high = space_.high();
    archive("action_low", low);
    archive("action_high", high);
    if (!archive.restoring()) return;
    for (const float value : initial_) require_in("log_std", value, log_stds);
    space_ = Box{low, high};
  }

 private:
  static constexpr Interval log_stds{'[', -20, 20, ']'};

  Eigen::Map<const Eigen::ArrayXf> log_std(const VectorView& own) const {
    return {learn_ ? own.data() : initial_.data(), initial_.size()};
  }

  Eigen::ArrayXXf per_sigma(Eigen::ArrayXXf values, const VectorView& own) const {
    const Eigen::ArrayXf inverse = (-log_std(own)).exp();
    values.colwise() *= inverse;
    return values;
  }

  Box space_;
  bool learn_;
  Vector initial_;
};

}  // namespace detail

/// For a Box of actions: the network gives the mean, and σ does not depend on the observation.
using GaussianPolicy = detail::MlpPolicy<detail::Gaussian>;

}  // namespace rpg
