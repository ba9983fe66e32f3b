// The part of rpg::compiled that holds the folder check.

#include <rpg/check/autoregression.ipp>
#include <rpg/check/block_means.ipp>
#include <rpg/check/check.ipp>
#include <rpg/check/codes.ipp>
#include <rpg/check/column.ipp>
#include <rpg/check/conclusion.ipp>
#include <rpg/check/drifts.ipp>
#include <rpg/check/edges.ipp>
#include <rpg/check/offsets.ipp>
#include <rpg/check/repeats.ipp>
#include <rpg/check/residuals.ipp>
#include <rpg/check/review.ipp>
#include <rpg/check/significance.ipp>
#include <rpg/check/smoother.ipp>
#include <rpg/check/spikes.ipp>
#include <rpg/check/subset_regression.ipp>
#include <rpg/check/tail.ipp>
#include <rpg/check/timeline.ipp>
#include <rpg/check/witness.ipp>
