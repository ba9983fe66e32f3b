#pragma once

#include <initializer_list>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <vector>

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

/// Several discrete choices at once. Part i is one of 0, 1, …, counts[i] − 1.
class MultiDiscrete {
 public:
  /// What an environment with this action space is given.
  using Action = Eigen::VectorXi;

  explicit MultiDiscrete(std::vector<Index> counts);
  MultiDiscrete(std::initializer_list<Index> counts) : MultiDiscrete{std::vector<Index>(counts)} {}

  const std::vector<Index>& counts() const { return counts_; }
  Index parts() const { return std::ssize(counts_); }
  /// The choices of all parts together. A Mask has so many entries.
  Index size() const { return size_; }

  /// Turns what a policy drew, a number for each part, into an action.
  void to_action(const Vector& drawn, Action& action) const;

  /// Choices as an observation of `size` numbers, with a 1 for each choice that was made. A part
  /// whose choice does not exist is NaN, and so counts as a faulty reading.
  Eigen::VectorXd one_hot(const Action& choices) const;

 private:
  std::vector<Index> counts_;
  Index size_ = 0;
};

/// Several switches, each of which is 0 or 1. A Mask has two entries for each.
class MultiBinary : public MultiDiscrete {
 public:
  explicit MultiBinary(Index switches);
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/core/spaces.ipp>
#endif
