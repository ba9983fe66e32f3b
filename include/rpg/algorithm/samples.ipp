#pragma once

#include <cmath>
#include <limits>
#include <rpg/algorithm/gae.hpp>
#include <rpg/algorithm/samples.hpp>
#include <rpg/math/location_scale.hpp>

namespace rpg::detail {

RPG_INLINE void Samples::normalise(const Batch& batch, const Normaliser& normaliser,
                                   ThreadPool& pool) {
  inputs.resize(batch.observation_size(), batch.steps());
  pool.run(batch.size(), [&](Index e, Index /*worker*/) {
    normaliser.apply(batch[e], 0, inputs.middleCols(batch.first_step(e), batch[e].steps()));
  });
}

RPG_INLINE void Samples::restore_seen_inputs(const Batch& seen, const Normaliser& normaliser,
                                             ThreadPool& pool) {
  mended_inputs.swap(inputs);
  normalise(seen, normaliser, pool);
}

RPG_INLINE Masks Samples::masks_of(std::span<const Index> steps) const {
  Masks chosen(masks.rows(), std::ssize(steps));
  for (Index i = 0; i < chosen.cols(); ++i) chosen.col(i) = masks.col(steps[i]);
  return chosen;
}

RPG_INLINE bool Samples::finite_where_kept(const Vector& weights) const {
  return !(advantages.array().isNaN() && weights.array() > 0).any();
}

RPG_INLINE Vector Samples::standard_advantages(const Vector& weights) const {
  const bool filtered = weights.minCoeff() < 1;
  return standardise(
      advantages, weights,
      filtered ? huber(advantages, weights) : mean_and_deviation(advantages, weights));
}

RPG_INLINE double Samples::value_loss(const Vector& weights) const {
  // A weight that bounds an error must be squared to bound the squared error.
  const Vector squares = (weights / weights.maxCoeff()).cwiseAbs2();
  return mean_and_deviation((returns - values).cwiseAbs2(), squares).location;
}

RPG_INLINE void Samples::evaluate(const Critic& critic, ThreadPool& pool) {
  values = critic.values(critic_inputs(), pool);
  last_values = critic.values(last_inputs, pool);
}

RPG_INLINE void Samples::estimate(const Batch& batch, Horizon horizon, double reward_offset,
                                  ThreadPool& pool) {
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

/// It follows the check of the actions. A step with no mask, or with no finite action, allows all.
RPG_INLINE void Samples::gather_masks(const Batch& batch, const Readout& readout, Index choices) {
  masks.resize(0, 0);
  for (Index e = 0; e < batch.size(); ++e) {
    const Episode& episode = batch[e];
    if (episode.masks.size() == 0) continue;
    if (readout.kind != Readout::Kind::choices) refuse("a mask is only for discrete actions");
    require_size("an action mask", episode.masks.rows(), choices);
    if (masks.size() == 0) masks.setConstant(choices, batch.steps(), true);
    for (Index t = 0; t < episode.steps(); ++t) {
      if (!all_finite(episode.actions.col(t))) continue;
      masks.col(batch.first_step(e) + t) = episode.masks.col(t);
      for (Index part = 0, first = 0; part < readout.size(); first += readout.counts[part++]) {
        if (!episode.masks(first + static_cast<Index>(episode.actions(part, t)), t))
          refuse("step ", t, " of episode ", e, " has an action that its mask does not allow");
      }
    }
  }
}

/// Eigen's allFinite() is not vectorised; 0 × x is NaN just when x is not finite.
RPG_INLINE bool Samples::all_finite(const VectorView& values) { return (0.0F * values).sum() == 0; }

}  // namespace rpg::detail
