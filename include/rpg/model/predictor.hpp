#pragma once

#include <rpg/core/types.hpp>
#include <rpg/model/group.hpp>
#include <rpg/model/plant_model.hpp>

namespace rpg::detail {

/// Runs a plant's model on one step, for any number of guesses at a group's state. It allocates
/// nothing. It is a view: the arguments must outlive it.
class Predictor {
 public:
  /// `inputs` are those of the network, with the best estimates of all groups.
  Predictor(const PlantModel& model, const Vector& inputs);

  /// Predicts a group's next state from `state`, and the deviation of each channel's error.
  void predict(Group group, const GroupVector& state, GroupVector& mean, GroupVector& deviation);

  /// Some columns of ∂mean / ∂state, for the last prediction.
  GroupMatrix jacobian(Group group, const Channels& columns) const;

  /// (∂mean / ∂state)ᵀ v, which takes no longer than a prediction.
  GroupVector pull_back(Group group, const GroupVector& v) const;

 private:
  using Hidden = Eigen::Array<float, PlantModel::width, 1>;

  const PlantModel& model_;
  const Vector& inputs_;
  Hidden sums_;  // The first layer's, for `inputs_`.
  Hidden first_;
  Hidden second_;
  GroupVector state_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/predictor.ipp>
#endif
