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
  Matrix mended_inputs;  ///< The inputs after repair. It is empty if repair changed none.
  Matrix last_inputs;    ///< The inputs where each episode ended.
  Matrix actions;
  Eigen::VectorXd values;       ///< The critic's estimates.
  Eigen::VectorXd last_values;  ///< Its estimates where each episode ended.
  Eigen::VectorXd td_errors;    ///< The temporal-difference errors r + γ V(s′) − V(s).
  Eigen::VectorXd advantages;
  Eigen::VectorXd returns;  ///< The critic's targets.

  struct Horizon {
    double discount;
    double advantage_lambda;
    double return_lambda;
  };

  /// `reward_offset` is taken from every reward.
  template <NeuralPolicy P>
  void assign(const Batch& batch, const P& policy, const Critic& critic, Horizon horizon,
              ThreadPool& pool, double reward_offset = 0) {
    require_size("an observation", batch.observation_size(), policy.observation_size());
    normalise(batch, policy.normaliser(), pool);
    mended_inputs.resize(0, 0);
    actions.resize(batch.action_size(), batch.steps());
    last_inputs.resize(batch.observation_size(), batch.size());
    for (Index e = 0; e < batch.size(); ++e) {
      policy.normaliser().apply(batch[e], batch[e].steps(), last_inputs.middleCols(e, 1));
      actions.middleCols(batch.first_step(e), batch[e].steps()) = batch[e].actions;
    }
    evaluate(critic, pool);
    estimate(batch, horizon, reward_offset, pool);
    for (Index i = 0; i < batch.steps(); ++i) {
      if (!all_finite(actions.col(i))) actions.col(i).setZero();
    }
    policy.distribution().check(actions);
  }

  /// Fills in `inputs` alone.
  void normalise(const Batch& batch, const Normaliser& normaliser, ThreadPool& pool) {
    inputs.resize(batch.observation_size(), batch.steps());
    pool.run(batch.size(), [&](Index e, Index /*worker*/) {
      normaliser.apply(batch[e], 0, inputs.middleCols(batch.first_step(e), batch[e].steps()));
    });
  }

  /// Follows `assign` of a batch whose readings were mended. An action's probability is right only
  /// for the observation that it was drawn for, so the policy learns from the batch as `seen`.
  void restore_seen_inputs(const Batch& seen, const Normaliser& normaliser, ThreadPool& pool) {
    mended_inputs.swap(inputs);
    normalise(seen, normaliser, pool);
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

  /// Fills in `values` and `last_values` alone.
  void evaluate(const Critic& critic, ThreadPool& pool) {
    values = critic.values(critic_inputs(), pool);
    last_values = critic.values(last_inputs, pool);
  }

  /// Works out the TD errors, the advantages and the returns from the rewards and the values.
  void estimate(const Batch& batch, Horizon horizon, double reward_offset, ThreadPool& pool) {
    td_errors.resize(batch.steps());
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
        // NaN spreads to every earlier advantage.
        rewards[t] = usable ? rewards[t] - reward_offset : not_a_number;
      }
      const bool last_usable = all_finite(episode.observations.col(steps));
      const double last = episode.terminated ? 0 : last_usable ? last_values[e] : not_a_number;

      const Eigen::VectorXd own = values.segment(first, steps);
      td_errors.segment(first, steps) = gae(rewards, own, last, horizon.discount, 0);
      advantages.segment(first, steps) =
          gae(rewards, own, last, horizon.discount, horizon.advantage_lambda);
      returns.segment(first, steps) =
          own + gae(rewards, own, last, horizon.discount, horizon.return_lambda);
      for (Index t = 0; t < steps; ++t) {
        if (!all_finite(episode.actions.col(t))) advantages[first + t] = not_a_number;
      }
    });
  }

 private:
  /// Eigen's allFinite() is not vectorised; 0 × x is NaN just when x is not finite.
  static bool all_finite(const VectorView& values) { return (0.0F * values).sum() == 0; }
};

}  // namespace rpg::detail
