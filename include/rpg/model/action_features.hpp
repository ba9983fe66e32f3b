#pragma once

#include <concepts>
#include <rpg/core/spaces.hpp>
#include <rpg/core/types.hpp>
#include <span>
#include <vector>

namespace rpg::detail {

/// An action as a network takes it: clipped to its bounds, or each choice as a one-hot vector.
class ActionFeatures {
 public:
  explicit ActionFeatures(const Box& actions);
  explicit ActionFeatures(const Discrete& actions);
  explicit ActionFeatures(const MultiDiscrete& actions);

  Index size() const { return low_.size(); }
  /// The numbers in an action as an Episode stores it.
  Index stored_size() const { return counts_.empty() ? size() : std::ssize(counts_); }

  /// `drawn` is an action as an Episode stores it. NaN counts as no action.
  void encode(const VectorView& drawn, Eigen::Ref<Vector> features) const;

  /// The same for an action as an environment takes it.
  void encode_applied(const Eigen::Ref<const Eigen::VectorXd>& action, Vector& features) const;
  void encode_applied(int choice, Vector& features) const;
  template <std::same_as<Eigen::VectorXi> Choices>
  void encode_applied(const Choices& choices, Vector& features) const {
    encode_choices({choices.data(), choices.data() + choices.size()}, features);
  }

  /// What stands for the actions before an episode: 0, or the nearest bound.
  void encode_none(Eigen::Ref<Vector> features) const;

 private:
  void encode_choices(std::span<const int> choices, Vector& features) const;

  Vector low_;
  Vector high_;
  std::vector<Index> counts_;  // The choices in each part. It is empty for a Box.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/action_features.ipp>
#endif
