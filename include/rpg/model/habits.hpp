#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/model/experience.hpp>

namespace rpg::detail {

/// How often each channel reads exactly 0, or exactly what it read before. A failed sensor does
/// both, and so does a flag, a set point or a joint at its stop.
struct Habits {
  /// Habits by which neither is ever unusual.
  explicit Habits(Index channels);

  static Habits of(const Experience& experience, Index channels);

  /// The share of the steps in which a channel repeats a value like this one.
  double share_of_repeats(Index j, double value) const;

  /// Whether a channel mostly repeats itself, as a set point or a flag does.
  bool holds_still(Index j) const { return repeats[j] + rests[j] > 0.5; }

  void serialize(Archive& archive);

  Eigen::VectorXd zeros;
  Eigen::VectorXd repeats;  ///< It leaves out the repeats of 0 and of the two stops.
  Eigen::VectorXd rests;    ///< It has only those.
  Vector low_stop;          ///< The least value that has repeated, or NaN.
  Vector high_stop;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/habits.ipp>
#endif
