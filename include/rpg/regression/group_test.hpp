#pragma once

#include <rpg/core/types.hpp>

// The statistics by which a robust start finds outliers that mask one another. The n rows are
// fitted with p features, of which the intercept is one.

namespace rpg::detail {

/// The most rows that a small sample has.
inline constexpr Index few_rows = 50;

/// With fewer degrees of freedom, the rows that a false alarm left would determine little.
inline constexpr Index least_freedom = 10;

/// Turns the RMS of the `half` smallest residuals of least trimmed squares into the deviation of
/// normal noise. It has the small-sample correction of Pison, Van Aelst and Willems (2002), and is
/// infinite where the rows are too few for that.
double trimmed_scale_factor(Index rows, Index features, Index half);

/// Chauvenet's criterion: of so many standard normal numbers, half a one is expected to be larger.
/// For 20 rows that is the 2.24 at which least trimmed squares is usually reweighted.
double chauvenet_cutoff(Index rows);

/// Whether leaving out k rows has lowered the sum of squared residuals to so small a `share` that
/// chance is no explanation. For any fixed k rows the share is Beta((n − p − k) / 2, k / 2).
/// Bonferroni's bound allows for the choice of the rows, at a level of 5% (Gentleman and Wilk,
/// 1975). The sample must be small.
bool is_outlying_group(Index rows, Index features, Index k, double share);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/regression/group_test.ipp>
#endif
