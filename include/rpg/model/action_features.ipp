#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/model/action_features.hpp>

namespace rpg::detail {

RPG_INLINE ActionFeatures::ActionFeatures(const Box& actions)
    : low_{actions.low().cast<float>()}, high_{actions.high().cast<float>()}, is_one_hot_{false} {}

RPG_INLINE ActionFeatures::ActionFeatures(const Discrete& actions)
    : low_{Vector::Zero(actions.size())}, high_{Vector::Ones(actions.size())}, is_one_hot_{true} {}

RPG_INLINE void ActionFeatures::encode(const VectorView& drawn, Eigen::Ref<Vector> features) const {
  require_size("an action", drawn.size(), stored_size());
  for (Index i = 0; i < size(); ++i) {
    const float value = is_one_hot_ ? (drawn[0] == static_cast<float>(i) ? 1.0F : 0.0F) : drawn[i];
    features[i] = std::clamp(value, low_[i], high_[i]);
    if (!std::isfinite(features[i])) features[i] = std::clamp(0.0F, low_[i], high_[i]);
  }
}

RPG_INLINE void ActionFeatures::encode_applied(const Eigen::Ref<const Eigen::VectorXd>& action,
                                               Vector& features) const {
  if (is_one_hot_) refuse("the actions are discrete, so an action is a number and not a vector");
  require_size("an action", action.size(), size());
  features = action.cast<float>();
  encode(features, features);
}

RPG_INLINE void ActionFeatures::encode_applied(int choice, Vector& features) const {
  if (!is_one_hot_) refuse("the actions are a Box, so an action is a vector and not a number");
  require_index("the choice", choice, size());
  features.setZero()[choice] = 1;
}

RPG_INLINE void ActionFeatures::encode_none(Eigen::Ref<Vector> features) const {
  for (Index i = 0; i < size(); ++i) features[i] = std::clamp(0.0F, low_[i], high_[i]);
}

}  // namespace rpg::detail
