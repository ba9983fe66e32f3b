#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/normaliser.hpp>

namespace rpg::detail {

/// Cuts a network off from the channels that have never moved. It has learnt nothing about them,
/// and their first move would reach it as a full-scale input.
InputMap without_flat_channels(const Normaliser& normaliser);

/// A map of a network's inputs that compensates for a change of its normaliser.
struct Compensation {
  InputMap map;
  bool exact;  ///< Whether it does so for every step that has weight, but for rounding.
};

/// The map that best turns what `after` makes of a batch's observations into what `before` made of
/// them. A network that absorbs it acts as it did, and exactly so unless a reading is clipped.
/// It is the weighted least-squares line through the two, for each channel.
Compensation compensation(const Normaliser& before, const Normaliser& after, const Batch& batch,
                          const Vector& weights);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/policy/input_change.ipp>
#endif
