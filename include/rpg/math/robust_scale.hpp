#pragma once

#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>

// Scales for data of which many values, or most, may be false or the same. In this file NaN is
// passed over, and some value must not be NaN.

namespace rpg::detail {

/// The median, and the median distance from it of the values that differ from it. So the scale is
/// 0 only if all values are the same.
LocationScale median_and_distance(const Eigen::VectorXd& values);

/// The mean and deviation, after the values are clamped to 20 such distances from the median. Heavy
/// tails count, but a wild value does not outweigh the rest. No value may be NaN.
LocationScale winsorised(const Eigen::VectorXd& values);

/// The deviation σ of the normal core of some errors about 0, even if four in five of them are
/// spread far more widely. It takes the median size of those within 3σ, over and over. To settle
/// on the core, it starts below it: at a third of the σ that the smallest 15% suggest.
double core_deviation(const Eigen::VectorXd& errors);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/math/robust_scale.ipp>
#endif
