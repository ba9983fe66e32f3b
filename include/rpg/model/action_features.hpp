#pragma once

#include <rpg/core/spaces.hpp>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// An action as a network takes it: clipped to its bounds, or a choice as a one-hot vector.
class ActionFeatures {
 public:
  explicit ActionFeatures(const Box& actions);
  explicit ActionFeatures(const Discrete& actions);

  Index size() const { return low_.size(); }
  /// The numbers in an action as an Episode stores it.
  Index stored_size() const { return is_one_hot_ ? 1 : size(); }

  /// `drawn` is an action as an Episode stores it. NaN counts as no action.
  void encode(const VectorView& drawn, Eigen::Ref<Vector> features) const;

  /// The same for an action as an environment takes it.
  void encode_applied(const Eigen::Ref<const Eigen::VectorXd>& action, Vector& features) const;
  void encode_applied(int choice, Vector& features) const;

  /// What stands for the actions before an episode: 0, or the nearest bound.
  void encode_none(Eigen::Ref<Vector> features) const;

 private:
  Vector low_;
  Vector high_;
  bool is_one_hot_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/action_features.ipp>
#endif
