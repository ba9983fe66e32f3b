#include <atomic>
#include <latch>
#include <rpg/sampling/schedule.hpp>
#include <stdexcept>
#include <vector>

#include "support/catch.hpp"

namespace {

struct Fake {
  Index length = 1;
  bool attack_tried = false;
  bool permitted = false;
  Index size() const { return length; }
};

}  // namespace

TEST_CASE("An episode that started on a wrong guess about the budget is played again",
          "[threads]") {
  // The budget has room for one. Episode 2 starts while 1 runs, so it is guessed to have none; but
  // the attack leaves 1 alone.
  rpg::Budget budget{{.eps = 0.5}};
  rpg::detail::ThreadPool pool{3};
  std::latch all_started{3};
  std::atomic<int> plays = 0;
  const auto results =
      rpg::detail::play_in_order(pool, budget, 3, [&](const rpg::detail::Ticket& ticket, Index) {
        if (plays++ < 3) all_started.arrive_and_wait();
        return Fake{1, ticket.episode == 2, ticket.permitted};
      });
  REQUIRE(results.size() == 3);
  CHECK(results[2].permitted);
  CHECK(budget.spent() == 1);
  CHECK(budget.episodes() == 3);
}

TEST_CASE("An exception in an episode beyond the batch is not the batch's", "[threads]") {
  rpg::Budget budget;
  rpg::detail::ThreadPool pool{2};
  std::latch both_started{2};
  const auto results =
      rpg::detail::play_in_order(pool, budget, 5, [&](const rpg::detail::Ticket& ticket, Index) {
        both_started.arrive_and_wait();
        if (ticket.episode > 0) throw std::runtime_error("not needed");
        return Fake{5};
      });
  CHECK(results.size() == 1);
}
