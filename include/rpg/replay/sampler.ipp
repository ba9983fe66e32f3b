#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/replay/sampler.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE ReplaySampler::ReplaySampler(const ReplayBuffer& buffer, Index action_size,
                                        const Normaliser& normaliser, Rng rng, Replay replay)
    : buffer_{buffer}, action_size_{action_size}, replay_{replay}, clip_{normaliser.clip()} {
  for (Index j = 0; j < normaliser.size(); ++j) {
    shifts_.push_back(normaliser.mean()[j] - buffer.origin()[j]);
    gains_.push_back(normaliser.is_flat(j) ? 0 : normaliser.gain()[j]);
  }
  for (Index row = buffer.first(); row < buffer.end(); ++row)
    most_weight_ = std::max(most_weight_, buffer.get(row, ReplayBuffer::weight));
  if (empty()) return;
  const bool can_end_early = constant_reward_matters();
  reward_units_ = measure_rewards(!can_end_early, rng);
  // Further rewards let the critics foresee an end sooner. But they come from an earlier policy's
  // actions, and where there is no end to foresee, that bias costs more than they gain.
  if (replay_.lookahead == 0) replay_.lookahead = can_end_early ? 3 : 1;
}

RPG_INLINE void ReplaySampler::draw(Index count, Rng& rng, Transitions& steps) const {
  const Index readings = std::ssize(gains_);
  steps.inputs.resize(readings + action_size_, count);
  steps.next_inputs.resize(readings + action_size_, count);
  steps.rewards.resize(count);
  steps.continues.resize(count);
  for (Index i = 0; i < count; ++i) {
    const Index first = buffer_.draw(most_weight_, rng, replay_.recency);
    Index last = first;
    double reward = reward_of(first);
    double discount = 1;
    while (leads_on(first, last, rng)) {
      discount *= replay_.discount;
      reward += discount * reward_of(++last);
    }
    normalise(first, &steps.inputs(0, i));
    normalise(last + 1, &steps.next_inputs(0, i));
    std::copy_n(buffer_.action(first), action_size_, &steps.inputs(readings, i));
    steps.rewards[i] = static_cast<float>(reward);
    steps.continues[i] =
        static_cast<float>(discount) * (1 - buffer_.get(last, ReplayBuffer::terminated));
  }
}

/// Whether a transition takes in the step after `last`. If that step has less weight, it does so
/// only with the probability of their ratio, so that no step is read more than its weight allows.
/// The row that ends an episode has no weight.
RPG_INLINE bool ReplaySampler::leads_on(Index first, Index last, Rng& rng) const {
  return last + 1 - first < replay_.lookahead &&
         buffer_.get(last, ReplayBuffer::weight) * rng.uniform() <
             buffer_.get(last + 1, ReplayBuffer::weight);
}

/// In the units of the networks.
RPG_INLINE double ReplaySampler::reward_of(Index row) const {
  constexpr double limit = 1e6;  // It leaves a wild reward far out, but its square finite.
  const double reward = (buffer_.reward_of(row) - reward_units_.location) / reward_units_.scale;
  return std::clamp(reward, -limit, limit);
}

RPG_INLINE void ReplaySampler::normalise(Index row, float* result) const {
  const float* stored = buffer_.observation(row);
  for (std::size_t j = 0; j < gains_.size(); ++j) {
    const double value = gains_[j] > 0 ? (stored[j] - shifts_[j]) * gains_[j] : 0;
    result[j] = static_cast<float>(std::clamp(value, -clip_, clip_));
  }
}

/// The location is the mean reward if they may be `centred`, and otherwise 0. The scale is the RMS
/// distance from there. For both, the rewards are clamped to their 1st and 99th percentiles, so
/// that a few wild ones cannot drown the rest.
RPG_INLINE LocationScale ReplaySampler::measure_rewards(bool centred, Rng& rng) const {
  constexpr std::size_t draws = 4000;
  std::vector<double> drawn(draws);
  for (double& reward : drawn) reward = buffer_.reward_of(buffer_.draw(most_weight_, rng));
  std::sort(drawn.begin(), drawn.end());

  Eigen::VectorXd rewards(buffer_.size());
  Vector weights(buffer_.size());
  for (Index i = 0; i < buffer_.size(); ++i) {
    rewards[i] = buffer_.reward_of(buffer_.first() + i);
    weights[i] = buffer_.get(buffer_.first() + i, ReplayBuffer::weight);
  }
  const WeightedValues kept{rewards, weights};
  LocationScale units = kept.moments(drawn[draws / 100], drawn[draws - 1 - draws / 100]);
  if (units.scale == 0) units = kept.moments(-HUGE_VAL, HUGE_VAL);  // The rewards are sparse.
  if (!centred) units = {0, std::hypot(units.location, units.scale)};
  if (units.scale == 0) units.scale = 1;  // All rewards then read as 0, in any unit.
  return units;
}

/// Whether a constant in the reward changes which policy is best. It does if episodes terminate,
/// and differ in length. A stretch that starts where the last one stopped is of the same episode.
RPG_INLINE bool ReplaySampler::constant_reward_matters() const {
  const auto goes_on = [&](Index row) {
    return buffer_.get(row, ReplayBuffer::terminated) == 0 && row + 2 < buffer_.end() &&
           std::equal(buffer_.observation(row + 1), buffer_.observation(row + 1) + gains_.size(),
                      buffer_.observation(row + 2));
  };
  bool any_terminated = false;
  bool lengths_differ = false;
  Index last_end = -1;
  Index last_length = -1;
  Index pauses = 0;  // Each takes a row of its own.
  for (Index row = buffer_.first(); row < buffer_.end(); ++row) {
    if (buffer_.get(row, ReplayBuffer::is_last) == 0) continue;
    if (goes_on(row)) {
      ++pauses;
      continue;
    }
    const Index length = row - last_end - std::exchange(pauses, 0);
    any_terminated = any_terminated || buffer_.get(row, ReplayBuffer::terminated) > 0;
    if (last_length >= 0 && length != last_length) lengths_differ = true;
    if (last_end >= 0) last_length = length;  // The first may have lost its start.
    last_end = row;
  }
  return any_terminated && lengths_differ;
}

}  // namespace rpg::detail
