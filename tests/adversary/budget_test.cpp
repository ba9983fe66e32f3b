#include <cmath>
#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/flip.hpp>
#include <stdexcept>

#include "support/catch.hpp"

TEST_CASE("A budget that is spent at once has always allowed exactly ⌊εK⌋") {
  const int percent = GENERATE(0, 1, 7, 29, 100);
  rpg::Budget budget{{.eps = percent / 100.0}};
  for (Index k = 1; k <= 1000; ++k) {
    budget.record(budget.allows_next());
    REQUIRE(budget.spent() == percent * k / 100);
  }
}

TEST_CASE("A budget can be saved up, but not overspent") {
  rpg::Budget budget{{.eps = 0.1}};
  for (int i = 0; i < 45; ++i) budget.record(false);
  for (int i = 0; i < 5; ++i) budget.record(true);
  CHECK_THROWS_AS(budget.record(true), std::logic_error);
  CHECK(budget.episodes() == 50);
  CHECK(budget.spent() == 5);
}

TEST_CASE("An adversary refuses a bad ε or δ") {
  CHECK_THROWS_WITH(rpg::Adversary(rpg::FlipRewards{}, {.eps = 1.5}),
                    says("eps is 1.5, but must be in [0, 1]"));
  CHECK_THROWS_WITH(rpg::Adversary(rpg::FlipRewards{}, {.eps = NAN}), says("eps is nan"));
  CHECK_THROWS_WITH(rpg::Adversary(rpg::FlipRewards{.delta = -1}, {}), says("delta is -1"));
  CHECK_THROWS_WITH(rpg::Adversary(rpg::FlipSteps{.delta = HUGE_VAL}, {}), says("delta is inf"));
}
