#pragma once

#include <algorithm>
#include <rpg/algorithm/gae.hpp>
#include <rpg/algorithm/value_function.hpp>
#include <rpg/math/location_scale.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE ValueFunction::ValueFunction(Index inputs, const CriticOptions& options,
                                        std::uint64_t seed)
    : critic_{inputs, options, seed}, blank_{critic_} {}

RPG_INLINE double ValueFunction::value(const Matrix& input) const {
  ThreadPool this_thread{1};
  const double rest = time_left_ ? reward_offset_ * time_left_->values(input, this_thread)[0] : 0;
  return critic_.values(input, this_thread)[0] + rest;
}

RPG_INLINE void ValueFunction::set_level(const Batch& batch, const Vector& weights,
                                         Samples::Horizon horizon, Samples& samples,
                                         ThreadPool& pool) {
  const Endings endings = endings_of(batch, weights);
  const bool depends_on_time =
      endings.all_terminated || (!endings.any_terminated && horizon.discount == 1);
  const bool same_length = endings.length > 1 && (length_ == unknown || length_ == endings.length);
  length_ = depends_on_time && same_length ? endings.length : 0;

  double rise = 0;
  if (length_ > 0) {
    reward_offset_ = mean_and_deviation(batch.rewards(), weights).location;
    if (!time_left_) time_left_ = blank_;
  } else if (time_left_) {
    rise = std::exchange(reward_offset_, 0) * time_left_->level();
    time_left_.reset();
  } else if (!endings.any_terminated && horizon.discount < 1) {
    // A rise of the values by c lowers each TD error by (1 − γ) c. Their mean should be 0.
    rise = mean_and_deviation(samples.td_errors, weights).location / (1 - horizon.discount);
  } else {
    return;
  }
  critic_.shift(rise);
  samples.values.array() += rise;
  samples.last_values.array() += rise;
  samples.estimate(batch, horizon, reward_offset_, pool);
}

RPG_INLINE void ValueFunction::fit(const Batch& batch, const Samples& samples,
                                   const Vector& weights, double discount, ThreadPool& pool,
                                   Round round) {
  critic_.fit(samples.critic_inputs(), samples.returns, weights, pool, round);
  if (!time_left_) return;
  Eigen::VectorXd discounted_steps(batch.steps());
  for (Index e = 0; e < batch.size(); ++e) {
    const Eigen::VectorXd ones = Eigen::VectorXd::Ones(batch[e].steps());
    discounted_steps.segment(batch.first_step(e), ones.size()) =
        gae(ones, 0 * ones, 0, discount, 1);
  }
  time_left_->fit(samples.critic_inputs(), discounted_steps, weights, pool, round);
}

RPG_INLINE void ValueFunction::absorb(const InputMap& map) {
  critic_.absorb(map);
  if (time_left_) time_left_->absorb(map);
}

RPG_INLINE void ValueFunction::serialize(Archive& archive) {
  critic_.serialize(archive);
  if (archive.restoring()) {
    reward_offset_ = 0;
    length_ = critic_.is_fitted() ? 0 : unknown;
    time_left_.reset();
    if (archive.has("time_left")) time_left_ = blank_;
  }
  if (!time_left_) return;
  archive("time_left", *time_left_);
  archive("reward_offset", reward_offset_);
  archive.count("episode_length", length_);
}

RPG_INLINE ValueFunction::Endings ValueFunction::endings_of(const Batch& batch,
                                                            const Vector& weights) {
  Endings endings;
  for (Index e = 0; e < batch.size(); ++e) {
    const Index steps = batch[e].steps();
    if (weights.segment(batch.first_step(e), steps).isZero(0)) continue;
    endings.length = endings.length == unknown || endings.length == steps ? steps : 0;
    endings.any_terminated = endings.any_terminated || batch[e].terminated;
    endings.all_terminated = endings.all_terminated && batch[e].terminated;
  }
  return endings;
}

}  // namespace rpg::detail
