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

RPG_INLINE MultiDiscrete::MultiDiscrete(std::vector<Index> counts) : counts_{std::move(counts)} {
  detail::require_in("MultiDiscrete: the number of parts", parts(), detail::limits::space);
  for (const Index count : counts_) size_ += Discrete{count}.size();
}

RPG_INLINE void MultiDiscrete::to_action(const Vector& drawn, Action& action) const {
  detail::require_size("the policy's action", drawn.size(), parts());
  action.resize(parts());
  for (Index i = 0; i < parts(); ++i) action[i] = Discrete{counts_[i]}.choice(drawn[i]);
}

RPG_INLINE Eigen::VectorXd MultiDiscrete::one_hot(const Action& choices) const {
  detail::require_size("the list of choices", choices.size(), parts());
  Eigen::VectorXd flags = Eigen::VectorXd::Zero(size_);
  for (Index i = 0, first = 0; i < parts(); first += counts_[i++]) {
    if (choices[i] >= 0 && choices[i] < counts_[i]) {
      flags[first + choices[i]] = 1;
    } else {
      flags.segment(first, counts_[i]).setConstant(detail::not_a_number);
    }
  }
  return flags;
}

RPG_INLINE MultiBinary::MultiBinary(Index switches)
    : MultiDiscrete{[&] {
        detail::require_in("MultiBinary: switches", switches, detail::limits::space);
        return std::vector<Index>(switches, 2);
      }()} {}

}  // namespace rpg
