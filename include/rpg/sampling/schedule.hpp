#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <numeric>
#include <optional>
#include <rpg/adversary/budget.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <utility>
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

  Schedule(const Workers& workers, const Budget& budget, Index size)
      : workers_{workers},
        budget_{budget},
        size_{size},
        guessed_spent_{budget.spent()},
        free_slots_(workers.slots()) {
    std::iota(free_slots_.rbegin(), free_slots_.rend(), 0);
  }

  /// Plays until nothing is left for this worker.
  void work(Index worker, const PlaySlice& play) {
    std::unique_lock lock{mutex_};
    while (Job* job = next(worker)) {
      job->waiting = false;
      lock.unlock();
      std::optional<EpisodeRecord> record;
      try {
        record = play({job->episode, job->permitted, job->slot, job->steps == 0, enough_});
      } catch (...) {
        job->error = std::current_exception();
      }
      lock.lock();
      if (enough_) return;
      end_slice(*job, std::move(record));
    }
  }

  /// The finished episodes, in order and with no gap. Call it once all workers have returned.
  std::deque<Job> finished() && {
    jobs_.resize(leading_);
    return std::move(jobs_);
  }

 private:
  /// How far the started episodes go toward filling the batch.
  struct Outlook {
    Index known_steps;     ///< The steps that they have played.
    Index expected_steps;  ///< The steps that they would have if each reached the usual length.
    Job* furthest_behind;  ///< The shortest waiting one that is likely to be needed, or the first.
  };

  Outlook outlook() {
    Outlook now{leading_steps_, leading_steps_, nullptr};
    for (auto job = jobs_.begin() + leading_; job != jobs_.end() && now.known_steps < size_;
         ++job) {
      const bool likely_needed = now.expected_steps < size_;
      Job*& behind = now.furthest_behind;
      if (job->waiting && (behind == nullptr || (likely_needed && job->steps < behind->steps)))
        behind = &*job;
      now.known_steps += job->steps;
      now.expected_steps +=
          job->finished ? job->steps : std::max(job->steps, workers_.usual_length);
    }
    return now;
  }

  /// The episode that a worker should play next, or null if it should stop.
  ///
  /// A remote worker can only start a new episode. A thread goes on with a waiting one, and starts
  /// a new one if none waits. But when fewer episodes are still to be started than there are
  /// threads, it starts them at once. The threads then take turns on them, and end together.
  Job* next(Index worker) {
    const auto [known_steps, expected_steps, furthest_behind] = outlook();
    const bool may_need_more = known_steps < size_;
    if (workers_.is_remote(worker))
      return may_need_more ? &start(workers_.slot_of_remote(worker)) : nullptr;

    const Index missing = size_ - expected_steps;
    const bool last_few = missing > 0 && missing <= (workers_.threads - 1) * workers_.usual_length;
    const bool can_start = may_need_more && !free_slots_.empty();
    if (!can_start || (furthest_behind != nullptr && !last_few)) return furthest_behind;
    Job& job = start(free_slots_.back());
    free_slots_.pop_back();
    return &job;
  }

  Job& start(Index slot) {
    const Index episode = budget_.episodes() + std::ssize(jobs_);
    const bool permitted = guessed_spent_ < budget_.limit(episode + 1);
    if (permitted) ++guessed_spent_;
    return jobs_.emplace_back(Job{episode, permitted, slot});
  }

  void end_slice(Job& job, std::optional<EpisodeRecord> record) {
    if (!record && !job.error) {
      job.steps += Slice::steps;
      job.waiting = true;
      return;
    }
    job.finished = true;
    job.steps = record ? record->episode.steps() : size_;  // Nothing after an error is needed.
    if (record) job.record = std::move(*record);
    if (job.permitted && !job.record.attack_tried) --guessed_spent_;
    if (job.slot < workers_.slots()) free_slots_.push_back(job.slot);
    for (; leading_ < std::ssize(jobs_) && jobs_[leading_].finished; ++leading_)
      leading_steps_ += jobs_[leading_].steps;
    enough_ = leading_steps_ >= size_;
  }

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
inline std::vector<EpisodeRecord> play_in_order(ThreadPool& pool, const Workers& workers,
                                                Budget& budget, Index size, const PlaySlice& play) {
  const auto play_again = [&](bool permitted) {
    const std::atomic<bool> never = false;
    for (bool first = true;; first = false) {
      if (auto record = play({budget.episodes(), permitted, 0, first, never}))
        return std::move(*record);
    }
  };
  std::vector<EpisodeRecord> records;
  while (size > 0) {
    Schedule schedule{workers, budget, size};
    pool.run(pool.size(), [&](Index worker, Index /*thread*/) { schedule.work(worker, play); });
    for (Schedule::Job& job : std::move(schedule).finished()) {
      const bool permitted = budget.allows_next();
      if (job.permitted != permitted && (job.record.attack_tried || job.error)) {
        job.record = play_again(permitted);
      } else if (job.error) {
        std::rethrow_exception(job.error);
      }
      budget.record(permitted && job.record.attack_tried);
      size -= job.record.episode.steps();
      records.push_back(std::move(job.record));
      if (size <= 0) break;
    }
  }
  return records;
}

}  // namespace rpg::detail
