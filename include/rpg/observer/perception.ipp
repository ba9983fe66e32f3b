#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/observer/perception.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

RPG_INLINE Perception::Perception(Index channels, ActionFeatures actions, Index history,
                                  const Estimator* estimator)
    : actions_{std::move(actions)},
      history_{channels, actions_.size(), history},
      action_(actions_.size()),
      estimate_{Eigen::VectorXd::Zero(channels)},
      unobserved_{std::vector<SensorHealth>(channels)} {
  if (estimator != nullptr) {
    const PlantModel& model = estimator->model();
    require_size("the observer's observation", model.channels(), channels);
    require_size("the observer's action space", model.frame_size() - channels, actions_.size());
    estimator_ = *estimator;
  }
  reset();
}

RPG_INLINE void Perception::reset() {
  if (estimator_) estimator_->reset();
  actions_.encode_none(action_);
  time_ = 0;
}

RPG_INLINE const Eigen::VectorXd& Perception::perceive(
    const Eigen::Ref<const Eigen::VectorXd>& reading) {
  require_size("a reading", reading.size(), estimate_.size());
  if (estimator_) {
    estimate_ = estimator_->observe(reading, action_);
  } else {
    estimate_ = reading;
    unobserved_.blind = reading.hasNaN();
    for (Index j = 0; j < reading.size(); ++j) {
      const bool is_missing = std::isnan(reading[j]);
      set_state(unobserved_.sensors[j], is_missing ? SensorState::missing : SensorState::sound,
                time_);
      unobserved_.sensors[j].error = unobserved_.sensors[j].uncertainty =
          is_missing ? not_a_number : 0;
    }
  }
  if (time_++ == 0) {
    actions_.encode_none(action_);
    history_.start(estimate_, action_);
  } else {
    history_.push(estimate_, action_);
  }
  return estimate_;
}

RPG_INLINE void Perception::serialize(Archive& archive, ActionFeatures actions) {
  if (archive.restoring()) {
    actions_ = std::move(actions);
    estimator_.reset();
    if (archive.has("observer")) {
      Index history = 0;
      archive.count("observer.history", history, static_cast<Index>(limits::history.high));
      estimator_.emplace(PlantModel{estimate_.size(), actions_.size(), history});
    }
    reset();
  }
  if (estimator_) archive("observer", *estimator_);
}

}  // namespace rpg::detail
