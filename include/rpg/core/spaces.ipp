#pragma once

#include <cmath>
#include <rpg/core/limits.hpp>
#include <rpg/core/spaces.hpp>
#include <utility>

namespace rpg {

RPG_INLINE Box::Box(Index size, double low, double high)
    : Box{filled(size, low), filled(size, high)} {}

RPG_INLINE Box::Box(Eigen::VectorXd low, Eigen::VectorXd high)
    : low_{std::move(low)}, high_{std::move(high)} {
  detail::require_in("Box: size", size(), detail::limits::space);
  detail::require_size("Box: high", high_.size(), size());
  for (Index i = 0; i < size(); ++i) {
    detail::require_in("Box: low", low_[i], {'[', -detail::infinity, high_[i], ']'});
  }
}

RPG_INLINE void Box::to_action(const Vector& drawn, Action& action) const {
  detail::require_size("the policy's action", drawn.size(), size());
  action = drawn.cast<double>().cwiseMax(low_).cwiseMin(high_);
}

RPG_INLINE Eigen::VectorXd Box::filled(Index size, double value) {
  detail::require_in("Box: size", size, detail::limits::space);
  return Eigen::VectorXd::Constant(size, value);
}

RPG_INLINE Discrete::Discrete(Index size) : size_{size} {
  // An episode stores the choice as a float, which counts exactly up to 2²⁴.
  detail::require_in("Discrete: size", size, {'[', 1, 0x1p24, ']'});
}

RPG_INLINE Discrete::Action Discrete::choice(float number) const {
  if (!(number >= 0 && number < static_cast<float>(size_)) || number != std::floor(number)) {
    detail::refuse("an action is ", number, ", but must be a whole number in [0, ", size_, ")");
  }
  return static_cast<Action>(number);
}

RPG_INLINE void Discrete::to_action(const Vector& drawn, Action& action) const {
  detail::require_size("the policy's action", drawn.size(), 1);
  action = choice(drawn[0]);
}

}  // namespace rpg
