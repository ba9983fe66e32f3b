#pragma once

#include <rpg/core/errors.hpp>

// Sizes far beyond real use. Past them a mistyped number is refused at once, and does not first
// fill the memory.

namespace rpg::detail::limits {

inline constexpr Interval space{'[', 1, 0x1p20, ']'};  ///< Numbers in an observation or action.
inline constexpr Interval width{'[', 1, 0x1p20, ']'};  ///< The units in a layer.
inline constexpr Interval hidden_layers{'[', 0, 64, ']'};
inline constexpr Interval parameters{'[', 1, 1e8, ']'};  ///< The parameters of one network.
inline constexpr Interval steps{'[', 1, 1e7, ']'};       ///< The steps of a batch or an episode.
inline constexpr Interval table{'[', 1, 1e9, ']'};       ///< Entries in a finite MDP's matrix.
inline constexpr Interval observation_clip{'(', 0, 1e6, ']'};
inline constexpr Interval log_std{'[', -60, 60, ']'};
inline constexpr Interval history{'[', 0, 256, ']'};
inline constexpr Interval threads{'[', 0, 1024, ']'};

/// The policies of a linear learner in one checkpoint.
inline constexpr Index iterates = 10'000'000;

}  // namespace rpg::detail::limits
