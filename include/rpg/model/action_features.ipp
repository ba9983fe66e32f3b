#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/model/action_features.hpp>

namespace rpg::detail {

RPG_INLINE ActionFeatures::ActionFeatures(const Box& actions)
    : low_{actions.low().cast<float>()}, high_{actions.high().cast<float>()} {}

RPG_INLINE ActionFeatures::ActionFeatures(const Discrete& actions)
    : ActionFeatures{MultiDiscrete{actions.size()}} {}

RPG_INLINE ActionFeatures::ActionFeatures(const MultiDiscrete& actions)
    : low_{Vector::Zero(actions.size())},
      high_{Vector::Ones(actions.size())},
      counts_{actions.counts()} {}

RPG_INLINE void ActionFeatures::encode(const VectorView& drawn, Eigen::Ref<Vector> features) const {
  require_size("an action", drawn.size(), stored_size());
  for (Index part = 0, i = 0; part < std::ssize(counts_); ++part) {
    for (Index choice = 0; choice < counts_[part]; ++choice)
      features[i++] = drawn[part] == static_cast<float>(choice) ? 1.0F : 0.0F;
  }
  for (Index i = 0; counts_.empty() && i < size(); ++i) {
    features[i] = std::clamp(drawn[i], low_[i], high_[i]);
    if (!std::isfinite(features[i])) features[i] = std::clamp(0.0F, low_[i], high_[i]);
  }
}

RPG_INLINE void ActionFeatures::encode_applied(const Eigen::Ref<const Eigen::VectorXd>& action,
                                               Vector& features) const {
  if (!counts_.empty())
    refuse("the actions are discrete, so an action is a number and not a vector");
  require_size("an action", action.size(), size());
  features = action.cast<float>();
  encode(features, features);
}

RPG_INLINE void ActionFeatures::encode_applied(int choice, Vector& features) const {
  encode_choices({&choice, 1}, features);
}

RPG_INLINE void ActionFeatures::encode_choices(std::span<const int> choices,
                                               Vector& features) const {
  if (counts_.empty()) refuse("the actions are a Box, so an action is a vector and not a number");
  require_size("an action", std::ssize(choices), stored_size());
  for (Index part = 0; part < stored_size(); ++part)
    require_index("the choice", choices[part], counts_[part]);
  features.setZero();
  for (Index part = 0, first = 0; part < stored_size(); first += counts_[part++])
    features[first + choices[part]] = 1;
}

RPG_INLINE void ActionFeatures::encode_none(Eigen::Ref<Vector> features) const {
  for (Index i = 0; i < size(); ++i) features[i] = std::clamp(0.0F, low_[i], high_[i]);
}

}  // namespace rpg::detail
