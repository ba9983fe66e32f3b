#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <rpg/sampling/stretch_schedule.hpp>
#include <utility>

namespace rpg::detail {

/// The next piece of what is `left`. It takes in a rest of up to half its `usual` size.
inline Index next_piece(Index left, Index usual) {
  return left <= usual + usual / 2 ? left : usual;
}

/// Some of the steps of a record that has not terminated.
inline EpisodeRecord part_of(const EpisodeRecord& whole, Index first, Index steps) {
  const auto columns = [&]<class Table>(const Table& table, Index count) {
    return table.size() == 0 ? table : Table{table.middleCols(first, count)};
  };
  const auto elements = [&]<class List>(const List& list) {
    return List(list.begin() + first, list.begin() + first + steps);
  };
  const Episode& episode = whole.episode;
  return {{.observations = columns(episode.observations, steps + 1),
           .actions = columns(episode.actions, steps),
           .rewards = episode.rewards.segment(first, steps),
           .remainders = columns(episode.remainders, steps + 1),
           .readings = columns(episode.readings, steps + 1),
           .masks = columns(episode.masks, steps)},
          elements(whole.true_rewards),
          elements(whole.corrupted)};
}

RPG_INLINE std::vector<EpisodeRecord> StretchSchedule::play(Budget& budget, Index steps_left,
                                                            const PlaySlice& play_slice) {
  // A batch that is free to end anywhere ends with the training, but has a stretch at least.
  const Index free_size =
      std::max(next_piece(steps_left, batch_steps_), std::min(batch_steps_, stretch_steps_));
  const auto waits_for_ends = [&] { return longest_short_ > 0 && !is_paused(); };
  const std::atomic<bool> never = false;
  std::vector<EpisodeRecord> batch;
  for (Index steps = 0; steps < (waits_for_ends() ? batch_steps_ : free_size);) {
    Slice slice{budget.episodes(), budget.allows_next(), 0, true, never};
    slice.resumes = is_paused();
    slice.pause_after = is_paused()        ? next_piece(free_size - steps, stretch_steps_)
                        : waits_for_ends() ? std::max(batch_steps_, 2 * longest_short_)
                                           : free_size - steps;
    // If the environment throws, its state is unknown, and the next batch resets it.
    const Index earlier = std::exchange(paused_after_, 0);
    std::optional<EpisodeRecord> played;
    for (; !played; slice.first = false) played = play_slice(slice);

    const Index length = played->episode.steps();
    steps += length;
    if (played->is_paused) {
      paused_after_ = earlier + length;
    } else if (earlier + length <= short_episode) {
      longest_short_ = std::max(longest_short_, earlier + length);
    }
    // What the adversary has paid for as one episode stays one.
    const bool is_corrupt = slice.permitted && played->attack_tried;
    if (is_corrupt || !played->is_paused) {
      budget.record(is_corrupt);
      batch.push_back(std::move(*played));
      continue;
    }
    for (Index first = 0; first < length; first += batch.back().episode.steps()) {
      budget.record(false);
      batch.push_back(part_of(*played, first, next_piece(length - first, stretch_steps_)));
    }
  }
  return batch;
}

RPG_INLINE void StretchSchedule::serialize(Archive& archive) {
  if (archive.restoring()) paused_after_ = longest_short_ = 0;
  if (archive.has("longest")) archive.count("longest", longest_short_, short_episode);
}

}  // namespace rpg::detail
