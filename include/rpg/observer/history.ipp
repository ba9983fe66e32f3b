#pragma once

#include <algorithm>
#include <rpg/observer/history.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

RPG_INLINE History::History(Index channels, Index action_features, Index length)
    : channels_{channels},
      frame_size_{channels + action_features},
      input_{Eigen::VectorXd::Zero(channels + length * frame_size_)} {}

RPG_INLINE void History::start(const Eigen::VectorXd& observation, const VectorView& no_action) {
  for (Index filled = 0; filled < input_.size() + frame_size_; filled += frame_size_)
    push(observation, no_action);
}

RPG_INLINE void History::push(const Eigen::VectorXd& observation, const VectorView& action) {
  if (input_.size() > channels_) {
    double* earlier = input_.data() + channels_;
    std::copy_backward(earlier, input_.data() + input_.size() - frame_size_,
                       input_.data() + input_.size());
    std::copy_n(action.data(), action.size(), std::copy_n(input_.data(), channels_, earlier));
  }
  std::copy_n(observation.data(), channels_, input_.data());
}

RPG_INLINE Eigen::VectorXd exact_observation(const Episode& episode, const Matrix& remainders,
                                             Index time) {
  Eigen::VectorXd observation = episode.observations.col(time).cast<double>();
  if (remainders.size() > 0) observation += remainders.col(time).cast<double>();
  return observation;
}

RPG_INLINE Batch with_history(const Batch& batch, const ActionFeatures& actions, Index length) {
  History history{batch.observation_size(), actions.size(), length};
  Vector action(actions.size());
  Vector rounded;
  Vector rest;
  std::vector<Episode> episodes;
  for (const Episode& episode : batch) {
    const Matrix remainders = valid_remainders(episode);
    Episode& stacked =
        episodes.emplace_back(Episode{Matrix(history.input().size(), episode.steps() + 1),
                                      episode.actions, episode.rewards, episode.terminated});
    stacked.masks = episode.masks;
    if (remainders.size() > 0) stacked.remainders.resizeLike(stacked.observations);
    for (Index t = 0; t <= episode.steps(); ++t) {
      if (t == 0) {
        actions.encode_none(action);
        history.start(exact_observation(episode, remainders, t), action);
      } else {
        actions.encode(episode.actions.col(t - 1), action);
        history.push(exact_observation(episode, remainders, t), action);
      }
      split_into_floats(history.input(), rounded, rest);
      stacked.observations.col(t) = rounded;
      if (remainders.size() > 0) stacked.remainders.col(t) = rest;
    }
  }
  return Batch{std::move(episodes)};
}

}  // namespace rpg::detail
