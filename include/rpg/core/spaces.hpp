#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/types.hpp>
#include <utility>

namespace rpg {

/// Real vectors, with bounds on each coordinate.
class Box {
 public:
  /// What an environment with this action space is given.
  using Action = Eigen::VectorXd;

  /// The same bounds on every coordinate; none by default.
  explicit Box(Index size, double low = -detail::infinity, double high = detail::infinity)
      : Box{filled(size, low), filled(size, high)} {}

  Box(Eigen::VectorXd low, Eigen::VectorXd high) : low_{std::move(low)}, high_{std::move(high)} {
    detail::require_in("Box: size", size(), detail::limits::space);
    detail::require_size("Box: high", high_.size(), size());
    for (Index i = 0; i < size(); ++i) {
      detail::require_in("Box: low", low_[i], {'[', -detail::infinity, high_[i], ']'});
    }
  }

  Index size() const { return low_.size(); }
  const Eigen::VectorXd& low() const { return low_; }
  const Eigen::VectorXd& high() const { return high_; }

  /// Turns what a policy drew into an action, by clipping it to the bounds.
  void to_action(const Vector& drawn, Action& action) const {
    detail::require_size("the policy's action", drawn.size(), size());
    action = drawn.cast<double>().cwiseMax(low_).cwiseMin(high_);
  }

 private:
  static Eigen::VectorXd filled(Index size, double value) {
    detail::require_in("Box: size", size, detail::limits::space);
    return Eigen::VectorXd::Constant(size, value);
  }

  Eigen::VectorXd low_;
  Eigen::VectorXd high_;
};

/// The choices 0, 1, …, size − 1.
class Discrete {
 public:
  /// What an environment with this action space is given.
  using Action = int;

  explicit Discrete(Index size) : size_{size} {
    // An episode stores the choice as a float, which counts exactly up to 2²⁴.
    detail::require_in("Discrete: size", size, {'[', 1, 0x1p24, ']'});
  }

  Index size() const { return size_; }

  /// The choice that an episode stores as `number`. Throws if there is no such choice.
  Action choice(float number) const {
    if (!(number >= 0 && number < static_cast<float>(size_)) || number != std::floor(number)) {
      detail::refuse("an action is ", number, ", but must be a whole number in [0, ", size_, ")");
    }
    return static_cast<Action>(number);
  }

  /// Turns what a policy drew, a vector of one number, into an action.
  void to_action(const Vector& drawn, Action& action) const {
    detail::require_size("the policy's action", drawn.size(), 1);
    action = choice(drawn[0]);
  }

 private:
  Index size_;
};

}  // namespace rpg
