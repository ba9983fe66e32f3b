#include <cmath>
#include <rpg/core/rng.hpp>
#include <set>

#include "support/catch.hpp"

TEST_CASE("Rng is xoshiro256++, on every platform") {
  // From the published recurrences, worked out in arbitrary-precision integers.
  rpg::Rng rng{1, 2, 3};
  CHECK(rng() == 0x811e941556a8ac69U);
  for (int i = 0; i < 998; ++i) rng();
  CHECK(rng() == 0xf15bd03411905408U);
}

TEST_CASE("Rng gives each seed, stream and index its own sequence") {
  std::set<std::uint64_t> first_draws;
  for (unsigned i = 0; i < 1000; ++i) first_draws.insert(rpg::Rng{i / 100, i / 10 % 10, i % 10}());
  CHECK(first_draws.size() == 1000);
}

TEST_CASE("Rng's draws follow their distributions") {
  constexpr int draws = 200'000;
  const double margin = 2.5 / std::sqrt(draws);  // five standard errors, at the worst
  rpg::Rng rng{1};
  const auto share = [&](const auto& event) {
    int count = 0;
    for (int i = 0; i < draws; ++i) count += event() ? 1 : 0;
    return static_cast<double>(count) / draws;
  };
  for (const double x : {-2.5, -1.0, 0.0, 0.5, 2.0}) {
    CHECK(share([&] { return rng.normal() < x; }) ==
          near(std::erfc(-x / std::sqrt(2)) / 2, margin));
    CHECK(share([&] { return rng.uniform(-3, 2) < x; }) == near((x + 3) / 5, margin));
  }
  for (Index choice = 0; choice < 5; ++choice) {
    CHECK(share([&] { return rng.below(5) == choice; }) == near(0.2, margin));
  }
  CHECK(rng.below(1) == 0);
  CHECK_THROWS_WITH(rng.below(0), says("count is 0, but must be in [1, inf)"));
}
