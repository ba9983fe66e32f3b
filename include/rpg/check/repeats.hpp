#pragma once

#include <rpg/check/table.hpp>

namespace rpg::detail::logs {

/// Finds the exact repeats that a sensor's noise cannot have given by chance. One run of them is a
/// frozen sensor, and several with nothing beyond them in between are saturation.
Suspects find_repeats(const Table& table, Index column);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/repeats.ipp>
#endif
