#pragma once

#include <functional>
#include <rpg/adversary/budget.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <type_traits>
#include <vector>

namespace rpg::detail {

/// Plays many short episodes on many threads, with the result of playing them one after another.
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
