#pragma once

#include <rpg/check/residuals.hpp>
#include <rpg/check/significance.hpp>

namespace rpg::detail::logs {

/// Finds the single readings and small patches that are likelier false than the trace of real
/// shocks. It mends them, and makes them unknown.
void take_out_spikes(Residuals& residuals, const Significance& significance, Suspects& found,
                     ThreadPool& pool);

/// Takes out what is far from the median of five readings (Hampel's filter). That is no verdict,
/// but it keeps gross spikes out of the first model, where they would hide a sensor's dynamics.
void take_out_apparent_spikes(Table& table, Suspects& found);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/spikes.ipp>
#endif
