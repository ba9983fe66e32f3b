#pragma once

#include <rpg/adversary/budget.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/sampling/collector_options.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <vector>

namespace rpg::detail {

/// Says which records count, among those of copies that all step at once.
///
/// A record counts if it begins before the batch is full, and is then played to its end. To keep
/// those that end first would favour short episodes. The other copies must step meanwhile, and
/// their records are spare.
///
/// In a continuing task a record is a stretch, as in StretchSchedule. Once an episode has ended by
/// itself, others of up to twice its length are recorded whole.
class LockstepSchedule {
 public:
  /// A batch is full once it has so many steps, and so many records have begun.
  struct Goal {
    Index steps = 0;
    Index episodes = 0;
  };

  LockstepSchedule(Index copies, const CollectorOptions& options);

  /// Whether a record has left its episode unfinished, for the next batch to carry on.
  bool is_paused() const { return is_paused_; }
  void restart() { is_paused_ = false; }

  /// If `finish` is not reached, the next batch begins with a reset.
  void start(const Budget& budget, Goal goal);

  bool is_full() const { return steps_ >= goal_.steps && std::ssize(records_) >= goal_.episodes; }
  /// Whether a record that counts is under way.
  bool is_waiting() const { return running_ > 0; }

  /// Says how a copy's next record is to be played.
  Slice begin_record(Index copy, bool resumes);
  void count_step(Index copy);
  void end_record(Index copy, EpisodeRecord record);

  /// The environment has ended a copy's episode.
  void end_episode(Index copy);
  /// All copies have been reset.
  void forget_episodes();

  /// The records that count, in the order in which they began. Each is recorded in `budget`.
  std::vector<EpisodeRecord> finish(Budget& budget);

  /// It saves what a StretchSchedule saves.
  void serialize(Archive& archive);

 private:
  static constexpr Index spare = -1;

  struct Copy {
    Index place = spare;     ///< Where its record goes in the batch.
    Index age = 0;           ///< The steps since its reset.
    bool is_paused = false;  ///< Whether an earlier record that counts is of the same episode.
  };

  Index stretch_steps_;  // It is 0 unless the task is continuing.
  std::vector<Copy> copies_;
  Index longest_short_ = 0;  // The steps of the longest short episode so far.
  bool is_paused_ = false;

  Goal goal_;
  Budget spending_;  // It counts each record with permission as corrupted.
  std::vector<EpisodeRecord> records_;
  std::vector<bool> permitted_;
  Index steps_ = 0;
  Index running_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/sampling/lockstep_schedule.ipp>
#endif
