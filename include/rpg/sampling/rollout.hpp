#pragma once

#include <rpg/sampling/collector_options.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/truth.hpp>
#include <vector>

namespace rpg::detail {

/// Separates what the learner may see from the truth.
Rollout assemble(std::vector<EpisodeRecord> records, const CollectorOptions& options);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/sampling/rollout.ipp>
#endif
