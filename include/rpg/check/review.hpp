#pragma once

#include <rpg/check/residuals.hpp>

namespace rpg::detail::logs {

/// Puts the suspects that were found with no model before the model. It restores the readings of
/// those that are real after all, and drops them, and leaves unmended those that it cannot judge.
void review(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals, Suspects& suspects);

/// Likewise restores all of a column's spikes of one sign, if other sensors respond to them.
void review_spikes(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals,
                   Suspects& suspects);

/// Gives a saturated sensor's cells their mean, given that they lie beyond its limit. If the other
/// columns do not show how far, it is left unmended.
void move_beyond_limit(const Eigen::Ref<const Eigen::MatrixXd>& log, Suspect& saturation,
                       Residuals& residuals);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/review.ipp>
#endif
