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
// played in short turns, each at a seat of its own, and the threads share out the last few.

namespace rpg::detail {

/// Who can play. The guests, such as other processes, play a whole episode in one turn.
struct Cast {
  Index threads = 1;
  Index guests = 0;
  Index usual_length = 0;  ///< A guess at an episode's steps, or 0. It affects only the speed.

  /// Those of the threads. Guest i has seat `seats() + i`.
  Index seats() const { return 2 * threads - 1; }
};

/// Plays a turn, and returns the episode if it has ended.
using PlayTurn = std::function<std::optional<Played>(const Turn&)>;

/// Hands out turns of the episodes that follow a budget's, until the first few add up to `size`.
class Schedule {
 public:
  struct Game {
    Index episode = 0;
    bool permitted = false;
    Index seat = 0;
    Index steps = 0;
    bool waiting = false;  ///< For its next turn.
    bool finished = false;
    Played played{};
    std::exception_ptr error{};
  };

  Schedule(const Cast& cast, const Budget& budget, Index size)
      : cast_{cast}, budget_{budget}, size_{size}, spent_{budget.spent()}, seats_(cast.seats()) {
    std::iota(seats_.rbegin(), seats_.rend(), 0);
  }

  /// Plays until nothing is left for this member of the cast, of which the guests come last.
  void work(Index member, const PlayTurn& play) {
    std::unique_lock lock{mutex_};
    while (Game* game = next(member - cast_.threads)) {
      game->waiting = false;
      lock.unlock();
      std::optional<Played> played;
      try {
        played = play({game->episode, game->permitted, game->seat, game->steps == 0, enough_});
      } catch (...) {
        game->error = std::current_exception();
      }
      lock.lock();
      if (enough_) return;
      record(*game, std::move(played));
    }
  }

  /// Once all have returned from `work`.
  std::deque<Game> finished() && {
    games_.resize(leading_);
    return std::move(games_);
  }

 private:
  Game* next(Index guest) {
    Game* behind = nullptr;
    Index known = leading_steps_;
    Index expected = leading_steps_;
    for (auto game = games_.begin() + leading_; game != games_.end() && known < size_; ++game) {
      const bool likely_needed = expected < size_;
      if (game->waiting && (behind == nullptr || (likely_needed && game->steps < behind->steps)))
        behind = &*game;
      known += game->steps;
      expected += game->finished ? game->steps : std::max(game->steps, cast_.usual_length);
    }
    if (guest >= 0) return known < size_ ? &open(cast_.seats() + guest) : nullptr;

    const Index missing = size_ - expected;
    const bool last_few = missing > 0 && missing <= (cast_.threads - 1) * cast_.usual_length;
    if (known >= size_ || seats_.empty() || (behind != nullptr && !last_few)) return behind;
    Game& game = open(seats_.back());
    seats_.pop_back();
    return &game;
  }

  Game& open(Index seat) {
    const Index episode = budget_.episodes() + std::ssize(games_);
    const bool permitted = spent_ < budget_.limit(episode + 1);
    if (permitted) ++spent_;
    return games_.emplace_back(Game{episode, permitted, seat});
  }

  void record(Game& game, std::optional<Played> played) {
    if (!played && !game.error) {
      game.steps += Turn::steps;
      game.waiting = true;
      return;
    }
    game.finished = true;
    game.steps = played ? played->episode.steps() : size_;  // nothing after an error is needed
    if (played) game.played = std::move(*played);
    if (game.permitted && !game.played.attack_tried) --spent_;
    if (game.seat < cast_.seats()) seats_.push_back(game.seat);
    for (; leading_ < std::ssize(games_) && games_[leading_].finished; ++leading_)
      leading_steps_ += games_[leading_].steps;
    enough_ = leading_steps_ >= size_;
  }

  Cast cast_;
  Budget budget_;
  Index size_;
  Index spent_;               // as guessed
  std::vector<Index> seats_;  // the free ones
  std::deque<Game> games_;
  Index leading_ = 0;  // how many are finished, counted from the first without a gap
  Index leading_steps_ = 0;
  std::mutex mutex_;
  std::atomic<bool> enough_ = false;
};

/// The shortest run of episodes that adds up to `size`, each recorded in `budget`. The pool has a
/// thread for each member of the cast.
inline std::vector<Played> play_in_order(ThreadPool& pool, const Cast& cast, Budget& budget,
                                         Index size, const PlayTurn& play) {
  const auto play_again = [&](bool permitted) {
    const std::atomic<bool> never = false;
    for (bool first = true;; first = false) {
      if (auto played = play({budget.episodes(), permitted, 0, first, never}))
        return std::move(*played);
    }
  };
  std::vector<Played> results;
  while (size > 0) {
    Schedule schedule{cast, budget, size};
    pool.run(pool.size(), [&](Index member, Index /*worker*/) { schedule.work(member, play); });
    for (Schedule::Game& game : std::move(schedule).finished()) {
      const bool permitted = budget.allows_next();
      if (game.permitted != permitted && (game.played.attack_tried || game.error)) {
        game.played = play_again(permitted);
      } else if (game.error) {
        std::rethrow_exception(game.error);
      }
      budget.record(permitted && game.played.attack_tried);
      size -= game.played.episode.steps();
      results.push_back(std::move(game.played));
      if (size <= 0) break;
    }
  }
  return results;
}

}  // namespace rpg::detail
