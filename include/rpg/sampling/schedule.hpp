#pragma once

#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <rpg/adversary/budget.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <vector>

// Plays episodes on many threads, with the result of playing them one after another.
//
// Whether an episode may be corrupted depends on what the attack did in all earlier ones, some of
// which are still running. So each starts on a guess: that a running episode with permission will
// use it. The results are then accepted in order, and an episode is played again if the guess was
// wrong and the attack had tried to act. On one thread no guess is ever wrong.
//
// Three long episodes would leave one of two threads idle for a third of the time. So episodes are
// played in short time slices, and the threads share out the last few. An episode keeps one slot,
// which is a copy of the environment and the policy, whichever thread plays its next slice.

namespace rpg::detail {

/// The workers that play a batch. The local threads are numbered first, and the remote workers,
/// such as MPI ranks, follow. A remote worker plays a whole episode in one slice.
struct Workers {
  Index threads = 1;
  Index remote = 0;
  Index usual_length = 0;  ///< A guess at an episode's steps, or 0. It affects only the speed.

  /// The number of slots that the local threads share. Remote worker i has slot `slots() + i`.
  Index slots() const { return 2 * threads - 1; }
  bool is_remote(Index worker) const { return worker >= threads; }
  Index slot_of_remote(Index worker) const { return slots() + worker - threads; }
};

/// Plays a slice, and returns the episode if it has ended.
using PlaySlice = std::function<std::optional<EpisodeRecord>(const Slice&)>;

/// Hands out slices of the episodes that follow those in a budget, until the first few of them have
/// ended and add up to `size` steps.
class Schedule {
 public:
  /// An episode that has been started.
  struct Job {
    Index episode = 0;
    bool permitted = false;  ///< Whether the attack may corrupt it, as far as could be guessed.
    Index slot = 0;
    Index steps = 0;
    bool waiting = false;  ///< Whether it is free for a thread to play its next slice.
    bool finished = false;
    EpisodeRecord record{};
    std::exception_ptr error{};
  };

  Schedule(const Workers& workers, const Budget& budget, Index size);

  /// Plays until nothing is left for this worker.
  void work(Index worker, const PlaySlice& play);

  /// The finished episodes, in order and with no gap. Call it once all workers have returned.
  std::deque<Job> finished() &&;

 private:
  /// How far the started episodes go toward filling the batch.
  struct Outlook {
    Index known_steps;     ///< The steps that they have played.
    Index expected_steps;  ///< The steps that they would have if each reached the usual length.
    Job* furthest_behind;  ///< The shortest waiting one that is likely to be needed, or the first.
  };

  Outlook outlook();
  Job* next(Index worker);
  Job& start(Index slot);
  void end_slice(Job& job, std::optional<EpisodeRecord> record);

  Workers workers_;
  Budget budget_;
  Index size_;
  Index guessed_spent_;  // It counts each running episode with permission as corrupted.
  std::vector<Index> free_slots_;
  std::deque<Job> jobs_;
  Index leading_ = 0;  // The number of finished jobs, counted from the first with no gap.
  Index leading_steps_ = 0;
  std::mutex mutex_;
  std::atomic<bool> enough_ = false;
};

/// The shortest run of episodes that adds up to `size` steps. Each is recorded in `budget`. The
/// pool must have a thread for each worker, the remote ones included.
std::vector<EpisodeRecord> play_in_order(ThreadPool& pool, const Workers& workers, Budget& budget,
                                         Index size, const PlaySlice& play);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/sampling/schedule.ipp>
#endif
