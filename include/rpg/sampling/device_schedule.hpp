#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <rpg/adversary/budget.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/schedule.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// Plays a batch on several devices, and uses every episode that it begins.
///
/// A round has as many episodes as would fill the batch if each were as long as the longest of the
/// recent ones, but no more than those number. That count does not depend on the devices, so
/// neither does the batch. It has an episode more than it needs only if episodes have just grown
/// longer.
class DeviceSchedule {
 public:
  /// Thread i of the pool plays on device i. The episodes are recorded in `budget`.
  std::vector<EpisodeRecord> play(ThreadPool& pool, Budget& budget, Index size,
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

  void serialize(Archive& archive) {
    archive.count("longest", last_longest_);
    archive.count("episodes", last_episodes_);
  }

 private:
  /// No episode can be played again. So the attack gets permission for one only if it could afford
  /// that after using every earlier permission of the round.
  static std::vector<EpisodeRecord> play_round(ThreadPool& pool, Budget& budget, Index count,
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

  // The last batch's longest episode, and its number of episodes.
  Index last_longest_ = 0;
  Index last_episodes_ = 0;
};

}  // namespace rpg::detail
