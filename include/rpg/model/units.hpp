#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/model/experience.hpp>

namespace rpg::detail {

/// The standard units of a plant's model: x = (value − centre) / spread. They come from each
/// channel's distinct values, so that neither an error code nor a value of rest outweighs the rest.
struct Units {
  /// A value counts as no further out than this, and so infinity is a value like any other.
  static constexpr double farthest = 1000;

  /// Units in which nothing has ever varied.
  Units(Index channels, Index action_features);

  /// The units that suit some experience.
  static Units of(const Experience& experience, Index channels, Index action_features);

  Index channels() const { return change.size(); }
  bool varies(Index j) const { return spread[j] > 0; }

  /// It is NaN for NaN, and otherwise 0 in a channel that has never varied.
  double standard(Index j, double value) const {
    if (!varies(j)) return std::isnan(value) ? value : 0;
    return std::clamp((value - centre[j]) / spread[j], -farthest, farthest);
  }

  void serialize(Archive& archive);

  Eigen::VectorXd centre;  ///< For each channel, and then for each feature of the action.
  Eigen::VectorXd spread;
  Eigen::VectorXd change;  ///< The usual size of each channel's change in a step, in its spreads.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/units.ipp>
#endif
