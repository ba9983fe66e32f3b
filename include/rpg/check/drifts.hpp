#pragma once

#include <rpg/check/autoregression.hpp>
#include <rpg/check/edges.hpp>
#include <rpg/check/residuals.hpp>

namespace rpg::detail::logs {

/// Finds the sensors whose calibration has moved for long, by a jump or by a drift, and subtracts
/// that. `steady` is the model that was fitted by blocks.
///
/// An error b in a sensor adds b D to the mean residuals of a block of rows, where D is the sum of
/// the sensor's weights in each equation. So each block has an estimate of b, which stays near 0
/// while the sensor is sound, and a ramp is fitted where it does not.
void take_out_drifts(Residuals& residuals, const Autoregression& steady, const JumpHabits& habits,
                     Suspects& found, ThreadPool& pool);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/drifts.ipp>
#endif
