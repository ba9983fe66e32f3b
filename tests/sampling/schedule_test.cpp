#include <algorithm>
#include <array>
#include <atomic>
#include <barrier>
#include <latch>
#include <optional>
#include <rpg/sampling/schedule.hpp>
#include <stdexcept>
#include <vector>

#include "support/catch.hpp"

namespace {

using rpg::detail::Slice;

/// An episode whose rewards are 1 if it was played with permission, and else 0.
std::optional<rpg::detail::EpisodeRecord> fake(const Slice& slice, Index steps,
                                               bool attack_tried = false) {
  const Eigen::VectorXd rewards = Eigen::VectorXd::Constant(steps, slice.permitted ? 1 : 0);
  return rpg::detail::EpisodeRecord{{.rewards = rewards}, {}, {}, attack_tried};
}

}  // namespace

TEST_CASE("An episode that started on a wrong guess about the budget is played again",
          "[threads]") {
  // The budget has room for one. Episode 2 starts while 1 runs, so it is guessed to have none; but
  // the attack leaves 1 alone.
  rpg::Budget budget{{.eps = 0.5}};
  rpg::detail::ThreadPool pool{3};
  std::latch all_started{3};
  std::atomic<int> plays = 0;
  const auto results = rpg::detail::play_in_order(pool, {3}, budget, 3, [&](const Slice& slice) {
    if (plays++ < 3) all_started.arrive_and_wait();
    return fake(slice, 1, slice.episode == 2);
  });
  REQUIRE(results.size() == 3);
  CHECK(results[2].episode.rewards[0] == 1);
  CHECK(budget.spent() == 1);
  CHECK(budget.episodes() == 3);
}

TEST_CASE("An exception in an episode beyond the batch is not the batch's", "[threads]") {
  rpg::Budget budget;
  rpg::detail::ThreadPool pool{2};
  std::latch both_started{2};
  const auto results = rpg::detail::play_in_order(pool, {2}, budget, 5, [&](const Slice& slice) {
    both_started.arrive_and_wait();
    if (slice.episode > 0) throw std::runtime_error("not needed");
    return fake(slice, 5);
  });
  CHECK(results.size() == 1);
}

TEST_CASE("Two threads share long episodes evenly, however many make a batch", "[threads]") {
  constexpr Index slices = 20;
  constexpr Index length = slices * Slice::steps;
  const Index episodes = GENERATE(2, 3, 4, 5, 25);
  const rpg::detail::Workers workers{.threads = 2, .usual_length = length};
  rpg::detail::Schedule schedule{workers, rpg::Budget{}, episodes * length};

  // The barrier makes every slice take one tick.
  Index ticks = 0;
  std::barrier tick{2, [&]() noexcept { ++ticks; }};
  std::array<Index, 3> slices_at{};
  rpg::detail::ThreadPool{2}.run(2, [&](Index worker, Index /*thread*/) {
    schedule.work(worker, [&](const Slice& slice) {
      tick.arrive_and_wait();
      Index& played = slices_at.at(slice.slot);
      played = slice.first ? 1 : played + 1;
      return played == slices ? fake(slice, length) : std::nullopt;
    });
    tick.arrive_and_drop();
  });
  const auto finished = std::move(schedule).finished();
  CHECK(std::ssize(finished) == episodes);
  CHECK(ticks <= episodes * slices / 2 + 4);
}
