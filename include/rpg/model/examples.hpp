#pragma once

#include <rpg/core/types.hpp>
#include <rpg/model/experience.hpp>
#include <rpg/model/plant_model.hpp>
#include <span>

namespace rpg::detail {

/// Some steps as the network of a plant's model learns them. Each is a column.
struct Examples {
  /// One moment in this many is never fitted, and shows how large the model's errors really are.
  static constexpr Index held_out_every = 13;

  /// Whether a moment has weight, and the frames before it are still held.
  static bool is_usable(const PlantModel& model, const Experience& experience, Index moment);

  void assign(const PlantModel& model, const Experience& experience,
              std::span<const Index> moments);

  Matrix inputs;
  Matrix changes;  ///< The next reading less the estimate, in usual changes. It may be NaN.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/examples.ipp>
#endif
