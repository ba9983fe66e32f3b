#pragma once

#include <cstdint>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/replay/sampler.hpp>

namespace rpg::detail {

/// The median actions tanh μ, in [−1, 1], for the network of a SquashedGaussianPolicy.
Matrix median_actions(const Mlp& actor, const Vector& policy, const MatrixView& observations,
                      Mlp::Pass& pass);

/// Sets the gradient of Σ (tanh μ − goal)² / 2, for the pass that gave `actions`.
void gradient_toward(const MatrixView& goals, const Matrix& actions, const Mlp& actor,
                     const Vector& policy, const MatrixView& observations, Mlp::Pass& pass,
                     Vector& gradient);

/// The controller that made a log: the mean of its actions for each observation, and the deviation
/// σ of each coordinate about that. It is a view: the actor must outlive it.
class Clone {
 public:
  /// Fits the mean by least squares, from the parameters `policy`, and then the deviations.
  Clone(const Mlp& actor, Vector policy, const ReplaySampler& sampler, Index updates,
        std::uint64_t seed);

  const Vector& policy() const { return policy_; }

  Matrix deviations(const MatrixView& observations, Mlp::Pass& pass) const;
  /// Their root mean square over the log.
  const Vector& usual_deviations() const { return usual_deviations_; }

 private:
  static constexpr Index minibatch = 128;
  static constexpr double learning_rate = 3e-3;

  Index readings() const { return actor_.layer(0).inputs; }
  Index actions() const { return actor_.layer(actor_.depth() - 1).outputs / 2; }

  void fit_mean(const ReplaySampler& sampler, Index updates, Rng& rng);
  void fit_deviations(const ReplaySampler& sampler, Index updates, Rng& rng);

  const Mlp& actor_;
  Vector policy_;
  Vector usual_deviations_;
  Mlp spread_;  // It gives log(σ / usual σ).
  Vector spread_parameters_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/offline/clone.ipp>
#endif
