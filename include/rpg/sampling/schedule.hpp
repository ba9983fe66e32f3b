#pragma once

#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <rpg/adversary/budget.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <type_traits>
#include <utility>
#include <vector>

// Plays episodes on many threads, with the result of playing them one after another.
//
// Whether an episode may be corrupted depends on what the attack did in all earlier ones, some of
// which are still running. So each starts on a guess: that a running episode with permission will
// use it. The results are then accepted in order, and an episode is played again if the guess was
// wrong and the attack had tried to act. On one thread no guess is ever wrong.

namespace rpg::detail {

/// An order to play one episode.
struct Ticket {
  Index episode;
  bool permitted;                      ///< Whether the attack may corrupt it.
  const std::atomic<bool>& cancelled;  ///< Once set, the result will not be read.
};

template <class Result>
struct Attempt {
  bool permitted = false;
  bool finished = false;
  Index size = 0;
  Result result{};
  std::exception_ptr error{};
};

/// Plays the episodes that follow `budget`'s, until the first few of them add up to `size`.
template <class Result, class Play>
std::deque<Attempt<Result>> play_ahead(ThreadPool& pool, const Budget& budget, Index size,
                                       const Play& play) {
  std::deque<Attempt<Result>> attempts;
  std::mutex mutex;
  std::atomic<bool> enough = false;
  Index spent = budget.spent();
  Index total = 0;    // the size of all finished attempts
  Index leading = 0;  // how many are finished, counted from the first without a gap
  Index leading_total = 0;

  pool.run(pool.size(), [&](Index /*task*/, Index worker) {
    std::unique_lock lock{mutex};
    while (total < size) {
      const Index episode = budget.episodes() + std::ssize(attempts);
      Attempt<Result>& attempt = attempts.emplace_back();
      attempt.permitted = spent < budget.limit(episode + 1);
      if (attempt.permitted) ++spent;

      lock.unlock();
      try {
        attempt.result = play(Ticket{episode, attempt.permitted, enough}, worker);
        attempt.size = attempt.result.size();
      } catch (...) {
        attempt.error = std::current_exception();
        attempt.size = size;  // nothing after it is needed
      }
      lock.lock();

      if (enough) return;
      attempt.finished = true;
      if (attempt.permitted && !attempt.result.attack_tried) --spent;
      total += attempt.size;
      for (; leading < std::ssize(attempts) && attempts[leading].finished; ++leading) {
        leading_total += attempts[leading].size;
      }
      enough = leading_total >= size;
    }
  });
  attempts.resize(leading);
  return attempts;
}

/// The shortest run of episodes that adds up to `size`, each recorded in `budget`.
/// play(ticket, worker) returns something with a positive `size()` and a bool `attack_tried`.
template <class Play, class Result = std::invoke_result_t<Play, Ticket, Index>>
std::vector<Result> play_in_order(ThreadPool& pool, Budget& budget, Index size, const Play& play) {
  const std::atomic<bool> never = false;
  std::vector<Result> results;
  while (size > 0) {
    for (Attempt<Result>& attempt : play_ahead<Result>(pool, budget, size, play)) {
      const bool permitted = budget.allows_next();
      if (attempt.permitted != permitted && (attempt.result.attack_tried || attempt.error)) {
        attempt.result = play(Ticket{budget.episodes(), permitted, never}, 0);
      } else if (attempt.error) {
        std::rethrow_exception(attempt.error);
      }
      budget.record(permitted && attempt.result.attack_tried);
      size -= attempt.result.size();
      results.push_back(std::move(attempt.result));
      if (size <= 0) break;
    }
  }
  return results;
}

/// The same result for a fixed count of short episodes, where a lock for each would cost too much.
/// All are played without permission, which shows the ones that the attack wants; those that the
/// budget allows are then played again. play(episode, permitted) returns something with
/// `attack_tried`.
template <class Play, class Result = std::invoke_result_t<Play, Index, bool>>
std::vector<Result> play_all(ThreadPool& pool, Budget& budget, Index count, const Play& play) {
  const Index first = budget.episodes();
  std::vector<Result> results(count);
  const auto play_each = [&](Index size, const auto& place_of, bool permitted) {
    for_each_chunk(pool, size, [&](Chunk chunk, Index /*worker*/) {
      for (Index i = chunk.first; i < chunk.first + chunk.size; ++i) {
        results[place_of(i)] = play(first + place_of(i), permitted);
      }
    });
  };
  play_each(count, std::identity{}, false);

  Budget after = budget;
  std::vector<Index> owned;
  for (Index i = 0; i < count; ++i) {
    const bool granted = results[i].attack_tried && after.allows_next();
    if (granted) owned.push_back(i);
    after.record(granted);
  }
  play_each(
      std::ssize(owned), [&](Index i) { return owned[i]; }, true);
  budget = after;
  return results;
}

}  // namespace rpg::detail
