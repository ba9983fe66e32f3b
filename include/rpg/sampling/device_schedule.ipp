#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <rpg/sampling/device_schedule.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE std::vector<EpisodeRecord> DeviceSchedule::play(ThreadPool& pool, Budget& budget,
                                                           Index size,
                                                           const PlaySlice& play_slice) {
  std::vector<EpisodeRecord> batch;
  Index longest = 1;
  while (size > 0) {
    const Index length = std::max(longest, last_longest_);
    const Index recent = std::max<Index>(1, last_episodes_ + std::ssize(batch));
    const Index count = std::min(recent, (size + length - 1) / length);
    for (EpisodeRecord& played : play_round(pool, budget, count, play_slice)) {
      size -= played.episode.steps();
      longest = std::max(longest, played.episode.steps());
      batch.push_back(std::move(played));
    }
  }
  last_longest_ = longest;
  last_episodes_ = std::ssize(batch);
  return batch;
}

RPG_INLINE void DeviceSchedule::serialize(Archive& archive) {
  archive.count("longest", last_longest_);
  archive.count("episodes", last_episodes_);
}

/// No episode can be played again. So the attack gets permission for one only if it could afford
/// that after using every earlier permission of the round.
RPG_INLINE std::vector<EpisodeRecord> DeviceSchedule::play_round(ThreadPool& pool, Budget& budget,
                                                                 Index count,
                                                                 const PlaySlice& play_slice) {
  std::vector<char> permitted;
  for (Budget spending = budget; std::ssize(permitted) < count;
       spending.record(permitted.back() != 0))
    permitted.push_back(spending.allows_next() ? 1 : 0);

  std::vector<EpisodeRecord> round(count);
  const std::atomic<bool> never = false;
  pool.run(count, [&](Index i, Index worker) {
    Slice slice{budget.episodes() + i, permitted[i] != 0, worker, true, never};
    std::optional<EpisodeRecord> played;
    for (; !played; slice.first = false) played = play_slice(slice);
    round[i] = std::move(*played);
  });
  for (Index i = 0; i < count; ++i) budget.record(permitted[i] != 0 && round[i].attack_tried);
  return round;
}

}  // namespace rpg::detail
