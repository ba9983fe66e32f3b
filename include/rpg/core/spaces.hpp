#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>

namespace rpg {

/// Real vectors, with bounds on each coordinate.
class Box {
 public:
  /// What an environment with this action space is given.
  using Action = Eigen::VectorXd;

  /// The same bounds on every coordinate; none by default.
  explicit Box(Index size, double low = -detail::infinity, double high = detail::infinity);

  Box(Eigen::VectorXd low, Eigen::VectorXd high);

  Index size() const { return low_.size(); }
  const Eigen::VectorXd& low() const { return low_; }
  const Eigen::VectorXd& high() const { return high_; }

  /// Turns what a policy drew into an action, by clipping it to the bounds.
  void to_action(const Vector& drawn, Action& action) const;

 private:
  static Eigen::VectorXd filled(Index size, double value);

  Eigen::VectorXd low_;
  Eigen::VectorXd high_;
};

/// The choices 0, 1, …, size − 1.
class Discrete {
 public:
  /// What an environment with this action space is given.
  using Action = int;

  explicit Discrete(Index size);

  Index size() const { return size_; }

  /// The choice that an episode stores as `number`. Throws if there is no such choice.
  Action choice(float number) const;

  /// Turns what a policy drew, a vector of one number, into an action.
  void to_action(const Vector& drawn, Action& action) const;

 private:
  Index size_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/core/spaces.ipp>
#endif
