#pragma once

#include <rpg/check/autoregression.hpp>
#include <rpg/check/edges.hpp>
#include <rpg/check/residuals.hpp>

namespace rpg::detail::logs {

/// Finds the sensors whose calibration has moved for long, by a jump or by a drift, and subtracts
/// that. `steady` is the model that was fitted by blocks.
void take_out_drifts(Residuals& residuals, const Autoregression& steady, const JumpHabits& habits,
                     Suspects& found, ThreadPool& pool);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/drifts.ipp>
#endif
