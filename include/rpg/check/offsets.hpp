#pragma once

#include <rpg/check/edges.hpp>
#include <rpg/check/residuals.hpp>

namespace rpg::detail::logs {

/// Finds the offsets that begin with one jump and end with its opposite, and subtracts them.
void take_out_offsets(Residuals& residuals, const JumpHabits& habits, Suspects& found,
                      ThreadPool& pool);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/offsets.ipp>
#endif
