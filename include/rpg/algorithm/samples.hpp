#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/policy/critic.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <span>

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
  Masks masks;                  ///< It is empty if no episode has any.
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
              ThreadPool& pool, double reward_offset = 0);

  /// Fills in `inputs` alone.
  void normalise(const Batch& batch, const Normaliser& normaliser, ThreadPool& pool);

  /// Follows `assign` of a batch whose readings were mended. An action's probability is right only
  /// for the observation that it was drawn for, so the policy learns from the batch as `seen`.
  void restore_seen_inputs(const Batch& seen, const Normaliser& normaliser, ThreadPool& pool);

  const Matrix& critic_inputs() const { return mended_inputs.size() > 0 ? mended_inputs : inputs; }

  Masks masks_of(std::span<const Index> steps) const;

  /// Whether every step that has weight can be learnt from.
  bool finite_where_kept(const Vector& weights) const;

  /// The advantages, centred and scaled over the kept steps. A filter that has cut something may
  /// also have missed something, and one wild value would shift them all: then Huber's estimates
  /// stand in for the mean and deviation.
  Vector standard_advantages(const Vector& weights) const;

  /// The weighted mean of (return − value)².
  double value_loss(const Vector& weights) const;

  /// Fills in `values` and `last_values` alone.
  void evaluate(const Critic& critic, ThreadPool& pool);

  /// Works out the TD errors, the advantages and the returns from the rewards and the values.
  void estimate(const Batch& batch, Horizon horizon, double reward_offset, ThreadPool& pool);

 private:
  void gather_masks(const Batch& batch, const Readout& readout, Index choices);
  static bool all_finite(const VectorView& values);
};

template <NeuralPolicy P>
void Samples::assign(const Batch& batch, const P& policy, const Critic& critic, Horizon horizon,
                     ThreadPool& pool, double reward_offset) {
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
  gather_masks(batch, policy.distribution().readout(), policy.action_space().size());
}

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/samples.ipp>
#endif
