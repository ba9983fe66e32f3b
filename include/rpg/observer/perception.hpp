#pragma once

#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/model/action_features.hpp>
#include <rpg/observer/estimator.hpp>
#include <rpg/observer/health.hpp>
#include <rpg/observer/history.hpp>

namespace rpg::detail {

/// The memory of a Controller: reading → observer → history → the policy's input.
class Perception {
 public:
  /// `estimator` is null for a controller with no observer.
  Perception(Index channels, ActionFeatures actions, Index history, const Estimator* estimator);

  bool has_observer() const { return estimator_.has_value(); }
  /// It is null if there is no observer.
  const PlantModel* model() const { return estimator_ ? &estimator_->model() : nullptr; }
  const ActionFeatures& actions() const { return actions_; }

  void reset();

  /// Takes the next reading, and returns the estimate.
  const Eigen::VectorXd& perceive(const Eigen::Ref<const Eigen::VectorXd>& reading);

  const Eigen::VectorXd& estimate() const { return estimate_; }
  const Eigen::VectorXd& input() const { return history_.input(); }
  const Health& health() const { return estimator_ ? estimator_->health() : unobserved_; }

  /// Notes the action that follows the last reading.
  void drew(const Vector& drawn) { actions_.encode(drawn, action_); }
  template <class Action>
  void applied(const Action& action) {
    actions_.encode_applied(action, action_);
  }

  /// `actions` are those of the policy, which a restore may have changed.
  void serialize(Archive& archive, ActionFeatures actions);

 private:
  ActionFeatures actions_;
  std::optional<Estimator> estimator_;
  History history_;
  Vector action_;
  Eigen::VectorXd estimate_;
  Health unobserved_;  // With no observer, only a reading of NaN is not believed.
  Index time_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/observer/perception.ipp>
#endif
