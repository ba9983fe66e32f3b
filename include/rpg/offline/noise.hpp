#pragma once

#include <cstdint>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/offline/log_table.hpp>
#include <vector>

namespace rpg::detail {

/// The rows whose observation, and those whose action, had noise taken out.
struct NoisyRows {
  std::vector<Index> observations;
  std::vector<Index> actions;
};

/// Finds the moments whose observation or action was logged with noise that the plant never felt,
/// and takes that out. The noise may be of ordinary size, and the plant nonlinear.
NoisyRows take_out_noise(LogTable& table, std::uint64_t seed, ThreadPool& pool);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/offline/noise.ipp>
#endif
