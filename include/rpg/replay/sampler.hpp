#pragma once

#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/normaliser.hpp>
#include <rpg/replay/buffer.hpp>
#include <vector>

namespace rpg::detail {

/// A minibatch in the units of the networks, with a column or entry for each step.
struct Transitions {
  Matrix inputs;       ///< The normalised observation, and below it the action in [−1, 1].
  Matrix next_inputs;  ///< The same for the next observation. Its action is left to be drawn.
  Vector rewards;
  Vector continues;  ///< 0 where the episode terminated, and otherwise γ for each further step.
};

/// Which steps are drawn, and how many make a transition. SacOptions describes each.
struct Replay {
  double recency = 0;
  Index lookahead = 1;
  double discount = 1;
};

/// Draws minibatches from a buffer as it is now. It is a view: the buffer must outlive it.
class ReplaySampler {
 public:
  ReplaySampler(const ReplayBuffer& buffer, Index action_size, const Normaliser& normaliser,
                Rng rng, Replay replay = {});

  /// Whether no step has any weight. Nothing can then be drawn.
  bool empty() const { return most_weight_ == 0; }

  /// A reward r is given as (r − location) / scale.
  LocationScale reward_units() const { return reward_units_; }

  void draw(Index count, Rng& rng, Transitions& steps) const;

 private:
  bool leads_on(Index first, Index last, Rng& rng) const;
  double reward_of(Index row) const;
  void normalise(Index row, float* result) const;
  LocationScale measure_rewards(bool centred, Rng& rng) const;
  bool constant_reward_matters() const;

  const ReplayBuffer& buffer_;
  Index action_size_;
  Replay replay_;
  double clip_;
  std::vector<double> shifts_;
  std::vector<double> gains_;
  float most_weight_ = 0;
  LocationScale reward_units_{0, 1};
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/replay/sampler.ipp>
#endif
