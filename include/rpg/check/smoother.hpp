#pragma once

#include <rpg/check/residuals.hpp>

namespace rpg::detail::logs {

/// Gives the unknown cells of a table their values with no model: a straight line across a sensor's
/// gap, and the last value for an action or a set point. A column with no reading stays NaN.
void interpolate_unknown(Table& table);

/// Moves the unknown cells to their conditional means, given all known cells before and after. That
/// is the Kalman smoother's estimate, found by block Gauss–Seidel on ½ Σ residual².
void smooth_unknown(Residuals& residuals);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/smoother.ipp>
#endif
