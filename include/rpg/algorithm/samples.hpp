#pragma once

#include <cmath>
#include <limits>
#include <rpg/algorithm/gae.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/critic.hpp>
#include <rpg/policy/mlp_policy.hpp>

namespace rpg::detail {

/// A batch laid out for learning, with a column or entry for each step.
///
/// The matrices are always finite, so that a weight of 0 does remove a step from a product. A step
/// that rests on a number beyond a float's range is marked by an advantage of NaN instead.
struct Samples {
  Matrix inputs;         ///< Normalised observations, as the policy saw them when it acted.
  Matrix mended_inputs;  ///< The same after repair; empty if that changed none.
  Matrix actions;
  Eigen::VectorXd values;  ///< The critic's estimates.
  Eigen::VectorXd advantages;
  Eigen::VectorXd returns;  ///< The critic's targets.

  struct Horizon {
    double discount;
    double advantage_lambda;
    double return_lambda;
  };

  template <NeuralPolicy P>
  void assign(const Batch& batch, const P& policy, const Critic& critic, Horizon horizon,
              ThreadPool& pool) {
    require_size("an observation", batch.observation_size(), policy.observation_size());
    inputs.resize(batch.observation_size(), batch.steps());
    mended_inputs.resize(0, 0);
    actions.resize(batch.action_size(), batch.steps());
    Matrix last_inputs(batch.observation_size(), batch.size());
    pool.run(batch.size(), [&](Index e, Index /*worker*/) {
      const Episode& episode = batch[e];
      const Index steps = episode.steps();
      policy.normaliser().apply(episode.observations.leftCols(steps),
                                inputs.middleCols(batch.first_step(e), steps));
      policy.normaliser().apply(episode.observations.rightCols(1), last_inputs.middleCols(e, 1));
      actions.middleCols(batch.first_step(e), steps) = episode.actions;
    });
    values = critic.values(inputs, pool);
    estimate(batch, critic.values(last_inputs, pool), horizon, pool);
    for (Index i = 0; i < batch.steps(); ++i) {
      if (all_finite(actions.col(i))) continue;
      actions.col(i).setZero();
      advantages[i] = not_a_number;
    }
    policy.distribution().check(actions);
  }

  /// Follows `assign` of a batch whose readings were mended. An action's probability is right only
  /// for the observation that it was drawn for, so the policy learns from the batch as `seen`.
  void restore_seen_inputs(const Batch& seen, const Normaliser& normaliser) {
    mended_inputs.swap(inputs);
    inputs.resizeLike(mended_inputs);
    for (Index e = 0; e < seen.size(); ++e) {
      const Index steps = seen[e].steps();
      normaliser.apply(seen[e].observations.leftCols(steps),
                       inputs.middleCols(seen.first_step(e), steps));
    }
  }

  const Matrix& critic_inputs() const { return mended_inputs.size() > 0 ? mended_inputs : inputs; }

  /// Whether every step that has weight can be learnt from.
  bool finite_where_kept(const Vector& weights) const {
    return !(advantages.array().isNaN() && weights.array() > 0).any();
  }

  /// The advantages, centred and scaled over the kept steps. A filter that has cut something may
  /// also have missed something, and one wild value would shift them all: then Huber's estimates
  /// stand in for the mean and deviation.
  Vector standard_advantages(const Vector& weights) const {
    const bool filtered = weights.minCoeff() < 1;
    return standardise(
        advantages, weights,
        filtered ? huber(advantages, weights) : mean_and_deviation(advantages, weights));
  }

 private:
  /// Eigen's allFinite() is not vectorised; 0 × x is NaN just when x is not finite.
  static bool all_finite(const VectorView& values) { return (0.0F * values).sum() == 0; }

  void estimate(const Batch& batch, const Eigen::VectorXd& last_values, Horizon horizon,
                ThreadPool& pool) {
    advantages.resize(batch.steps());
    returns.resize(batch.steps());
    pool.run(batch.size(), [&](Index e, Index /*worker*/) {
      const Episode& episode = batch[e];
      const Index first = batch.first_step(e);
      const Index steps = episode.steps();
      Eigen::VectorXd rewards = episode.rewards;
      for (Index t = 0; t < steps; ++t) {
        const bool usable = std::abs(rewards[t]) <= std::numeric_limits<float>::max() &&
                            all_finite(episode.observations.col(t));
        if (!usable) rewards[t] = not_a_number;  // and with it every earlier advantage
      }
      const bool last_usable = all_finite(episode.observations.col(steps));
      const double last = episode.terminated ? 0 : last_usable ? last_values[e] : not_a_number;

      const Eigen::VectorXd own = values.segment(first, steps);
      advantages.segment(first, steps) =
          gae(rewards, own, last, horizon.discount, horizon.advantage_lambda);
      returns.segment(first, steps) =
          own + gae(rewards, own, last, horizon.discount, horizon.return_lambda);
    });
  }
};

}  // namespace rpg::detail
