#pragma once

#include <algorithm>
#include <numeric>
#include <rpg/sampling/schedule.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE Schedule::Schedule(const Workers& workers, const Budget& budget, Index size)
    : workers_{workers},
      budget_{budget},
      size_{size},
      guessed_spent_{budget.spent()},
      free_slots_(workers.slots()) {
  std::iota(free_slots_.rbegin(), free_slots_.rend(), 0);
}

RPG_INLINE void Schedule::work(Index worker, const PlaySlice& play) {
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

RPG_INLINE std::deque<Schedule::Job> Schedule::finished() && {
  jobs_.resize(leading_);
  return std::move(jobs_);
}

RPG_INLINE Schedule::Outlook Schedule::outlook() {
  Outlook now{leading_steps_, leading_steps_, nullptr};
  for (auto job = jobs_.begin() + leading_; job != jobs_.end() && now.known_steps < size_; ++job) {
    const bool likely_needed = now.expected_steps < size_;
    Job*& behind = now.furthest_behind;
    if (job->waiting && (behind == nullptr || (likely_needed && job->steps < behind->steps)))
      behind = &*job;
    now.known_steps += job->steps;
    now.expected_steps += job->finished ? job->steps : std::max(job->steps, workers_.usual_length);
  }
  return now;
}

/// The episode that a worker should play next, or null if it should stop.
///
/// A remote worker can only start a new episode. A thread goes on with a waiting one, and starts
/// a new one if none waits. But when fewer episodes are still to be started than there are
/// threads, it starts them at once. The threads then take turns on them, and end together.
RPG_INLINE Schedule::Job* Schedule::next(Index worker) {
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

RPG_INLINE Schedule::Job& Schedule::start(Index slot) {
  const Index episode = budget_.episodes() + std::ssize(jobs_);
  const bool permitted = guessed_spent_ < budget_.limit(episode + 1);
  if (permitted) ++guessed_spent_;
  return jobs_.emplace_back(Job{episode, permitted, slot});
}

RPG_INLINE void Schedule::end_slice(Job& job, std::optional<EpisodeRecord> record) {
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

RPG_INLINE std::vector<EpisodeRecord> play_in_order(ThreadPool& pool, const Workers& workers,
                                                    Budget& budget, Index size,
                                                    const PlaySlice& play) {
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
