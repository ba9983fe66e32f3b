#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/policy/mlp_policy.hpp>

namespace rpg {

/// The exploration noise of a GaussianPolicy.
struct GaussianOptions {
  /// Stands for a `log_std` that was not set. A program that reads it finds −0.5, but for rounding.
  static constexpr double automatic = -0.5 + 0x1p-54;

  double log_std = automatic;
  bool learn_std = true;
  double relative_log_std = -0.5;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("log_std", log_std, detail::limits::log_std,
           "The log of the actions' standard deviation at the start, in their own units. If it is "
           "not set, it follows from relative_log_std.");
    option("learn_std", learn_std, "Whether the actions' standard deviation is learned.");
    option("relative_log_std", relative_log_std, {'[', -20, 20, ']'},
           "The log of the actions' standard deviation at the start, in units of half an action's "
           "range, or of 1 if the action lacks a bound.");
  }

  void validate() const { detail::check_ranges(*this); }
};

namespace detail {

/// Independent normals around the network's outputs. `own` is the learned log σ, or empty.
/// Matrices have a column for each sample.
class Gaussian {
 public:
  using Space = Box;
  using Options = GaussianOptions;

  Gaussian(Box space, const Options& options);

  static Index outputs(const Box& space) { return space.size(); }
  const Box& space() const { return space_; }
  Vector initial_parameters() const;
  const Vector& initial_outputs() const { return centres_; }
  /// The unit in which a learner measures each coordinate of the mean.
  const Vector& output_units() const { return units_; }

  void check(const Matrix& actions) const;
  Readout readout() const { return {Readout::Kind::clipped, &space_}; }
  void sample(const VectorView& mean, const VectorView& own, ActionNoise noise,
              Vector& action) const;
  Vector log_probability(const Matrix& means, const VectorView& own,
                         const MatrixView& actions) const;

  /// The derivatives of each log-probability with respect to the means and to `own`.
  void score(const Matrix& means, const VectorView& own, const MatrixView& actions,
             Matrix& by_means, Matrix& by_own) const;

  /// Adds the derivatives of each sample's entropy, Σ log σ + a constant, times its factor.
  static void add_entropy_gradient(const Matrix& /*means*/, const Vector& factors,
                                   Matrix& /*by_means*/, Eigen::Ref<Vector> by_own);

  /// KL(old ‖ new) for each sample.
  Vector divergence(const Matrix& old_means, const VectorView& old_own, const Matrix& new_means,
                    const VectorView& new_own) const;

  void serialize(Archive& archive, Eigen::Ref<Vector> own);

 private:
  Eigen::Map<const Eigen::ArrayXf> log_std(const VectorView& own) const;
  Eigen::ArrayXf half_squared_distances(const MatrixView& a, const Matrix& b,
                                        const VectorView& own) const;

  Box space_;
  bool learn_;
  Vector initial_;
  Vector centres_;
  Vector units_;
};

}  // namespace detail

/// For a Box of actions: the network gives the mean, and σ does not depend on the observation.
/// The mean starts at the centre of the box.
using GaussianPolicy = detail::MlpPolicy<detail::Gaussian>;

#ifdef RPG_COMPILED
extern template class detail::MlpPolicy<detail::Gaussian>;
#endif

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/gaussian.ipp>
#endif
