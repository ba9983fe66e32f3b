#pragma once

#include <rpg/adversary/budget.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/schedule.hpp>
#include <vector>

namespace rpg::detail {

/// Plays a batch on several devices, and uses every episode that it begins.
///
/// A round has as many episodes as would fill the batch if each were as long as the longest of the
/// recent ones, but no more than those number. That count does not depend on the devices, so
/// neither does the batch. It has an episode more than it needs only if episodes have just grown
/// longer.
class DeviceSchedule {
 public:
  /// Thread i of the pool plays on device i. The episodes are recorded in `budget`.
  std::vector<EpisodeRecord> play(ThreadPool& pool, Budget& budget, Index size,
                                  const PlaySlice& play_slice);

  void serialize(Archive& archive);

 private:
  static std::vector<EpisodeRecord> play_round(ThreadPool& pool, Budget& budget, Index count,
                                               const PlaySlice& play_slice);

  // The last batch's longest episode, and its number of episodes.
  Index last_longest_ = 0;
  Index last_episodes_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/sampling/device_schedule.ipp>
#endif
