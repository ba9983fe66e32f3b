#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/model/action_features.hpp>

namespace rpg::detail {

/// The input of a policy with a history: the latest observation, and then each earlier one with the
/// action that was taken there, newest first. Before an episode, the plant is taken to have stood
/// where it starts, under no action.
class History {
 public:
  History(Index channels, Index action_features, Index length);

  /// Begins an episode. `no_action` has the features that stand for the actions before it.
  void start(const Eigen::VectorXd& observation, const VectorView& no_action);

  /// `action` has the features of the action that led to the observation.
  void push(const Eigen::VectorXd& observation, const VectorView& action);

  const Eigen::VectorXd& input() const { return input_; }

 private:
  Index channels_;
  Index frame_size_;
  Eigen::VectorXd input_;
};

/// An episode's observation at a time, with its remainders if it has them.
Eigen::VectorXd exact_observation(const Episode& episode, const Matrix& remainders, Index time);

/// A batch whose observations are what a policy with a history was given.
Batch with_history(const Batch& batch, const ActionFeatures& actions, Index length);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/observer/history.ipp>
#endif
