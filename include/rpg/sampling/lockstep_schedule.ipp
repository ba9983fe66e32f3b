#pragma once

#include <algorithm>
#include <atomic>
#include <rpg/core/errors.hpp>
#include <rpg/sampling/lockstep_schedule.hpp>
#include <rpg/sampling/stretch_schedule.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE LockstepSchedule::LockstepSchedule(Index copies, const CollectorOptions& options)
    : stretch_steps_{options.continuing ? std::min(options.stretch_steps, options.batch_steps)
                                        : 0} {
  require_in("the number of an environment's copies", copies, limits::steps);
  copies_.resize(copies);
}

RPG_INLINE void LockstepSchedule::start(const Budget& budget, Goal goal) {
  is_paused_ = false;
  goal_ = goal;
  spending_ = budget;
  records_.clear();
  permitted_.clear();
  steps_ = running_ = 0;
  for (Copy& copy : copies_) copy.place = spare;
}

/// No record can be played again. So the attack gets permission for one only if it could afford
/// that after using every earlier permission of the batch.
RPG_INLINE Slice LockstepSchedule::begin_record(Index copy, bool resumes) {
  static const std::atomic<bool> never = false;
  Slice slice{spending_.episodes() + copy, false, copy, true, never};
  slice.resumes = resumes;
  const Index age = copies_[copy].age;
  if (stretch_steps_ > 0) {
    slice.pause_after = age < 2 * longest_short_ ? 2 * longest_short_ - age : stretch_steps_;
  } else if (age > 0) {
    return slice;  // The rest of an episode whose record has ended is not an episode.
  }
  if (is_full()) return slice;

  slice.episode = spending_.episodes();
  slice.permitted = spending_.allows_next();
  spending_.record(slice.permitted);
  permitted_.push_back(slice.permitted);
  copies_[copy].place = std::ssize(records_);
  records_.emplace_back();
  ++running_;
  return slice;
}

RPG_INLINE void LockstepSchedule::count_step(Index copy) {
  ++copies_[copy].age;
  if (copies_[copy].place != spare) ++steps_;
}

RPG_INLINE void LockstepSchedule::end_record(Index copy, EpisodeRecord record) {
  const Index place = std::exchange(copies_[copy].place, spare);
  if (place == spare) return;
  copies_[copy].is_paused = record.is_paused;
  records_[place] = std::move(record);
  --running_;
}

RPG_INLINE void LockstepSchedule::end_episode(Index copy) {
  const Index length = std::exchange(copies_[copy], {}).age;
  if (length <= short_episode) longest_short_ = std::max(longest_short_, length);
}

RPG_INLINE void LockstepSchedule::forget_episodes() { std::ranges::fill(copies_, Copy{}); }

RPG_INLINE std::vector<EpisodeRecord> LockstepSchedule::finish(Budget& budget) {
  for (std::size_t i = 0; i < records_.size(); ++i)
    budget.record(permitted_[i] && records_[i].attack_tried);
  is_paused_ = std::ranges::any_of(copies_, &Copy::is_paused);
  return std::move(records_);
}

RPG_INLINE void LockstepSchedule::serialize(Archive& archive) {
  if (archive.restoring()) longest_short_ = 0;
  if (archive.restoring()) restart();
  if (archive.has("longest")) archive.count("longest", longest_short_, short_episode);
}

}  // namespace rpg::detail
