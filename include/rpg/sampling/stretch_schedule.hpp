#pragma once

#include <rpg/adversary/budget.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/schedule.hpp>
#include <vector>

namespace rpg::detail {

/// An episode that has ended within this many steps shows that others may be worth waiting for. It
/// is the longest time limit among Gymnasium's tasks.
inline constexpr Index short_episode = 2000;

/// Plays batches in one environment whose episodes may never end.
///
/// An episode that outlasts its batch is paused, and goes on in the next one. It is recorded in
/// stretches, each of which is a truncated Episode. So its value is bootstrapped, and the defence
/// and the adversary's budget have several to count. Short episodes are played whole, as elsewhere.
class StretchSchedule {
 public:
  StretchSchedule(Index batch_steps, Index stretch_steps)
      : batch_steps_{batch_steps}, stretch_steps_{stretch_steps} {}

  /// The records are counted in `budget`. Training is to end after `steps_left`.
  std::vector<EpisodeRecord> play(Budget& budget, Index steps_left, const PlaySlice& play_slice);

  bool is_paused() const { return paused_after_ > 0; }
  /// The next batch begins with a reset.
  void restart() { paused_after_ = 0; }

  /// The environment's state is not saved, so a restore restarts.
  void serialize(Archive& archive);

 private:
  Index batch_steps_;
  Index stretch_steps_;
  Index paused_after_ = 0;   // The steps of the episode that is under way.
  Index longest_short_ = 0;  // The steps of the longest short episode so far.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/sampling/stretch_schedule.ipp>
#endif
