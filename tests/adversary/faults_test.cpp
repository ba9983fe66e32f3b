// The faults of single steps, the outage, and several at once.

#include <algorithm>
#include <cmath>
#include <functional>
#include <rpg/rpg.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Step t shows (t, −2t) and pays t, whatever the action, so the truth of any record is known.
struct Ruler {
  double time = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1}; }

  Eigen::Vector2d reset(rpg::Rng& /*rng*/) { return Eigen::Vector2d::Constant(time = 0); }
  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& /*action*/, rpg::Rng& /*rng*/) {
    ++time;
    return {{time, -2 * time}, time};
  }
};

struct NormalActions {
  static rpg::Vector sample(const rpg::Vector& /*observation*/, rpg::Rng& rng) {
    return rpg::Vector::Constant(1, static_cast<float>(rng.normal()));
  }
};

template <class A>
auto ruler_collector(const rpg::Adversary<A>& adversary, Index threads = 1) {
  return rpg::Collector{
      Ruler{}, adversary, {.batch_steps = 10'000, .max_episode_steps = 100, .threads = threads}};
}

/// One type for all, so that the collector is compiled once.
struct SomeFault {
  std::function<void(rpg::Transition<>&, rpg::Rng&)> inject_fault;
};

template <class F>
rpg::Rollout ruler_under(F fault) {
  const SomeFault some{[=](auto& step, auto& rng) mutable { fault.inject_fault(step, rng); }};
  return ruler_collector(rpg::Adversary{some}).collect(NormalActions{});
}

/// Calls check(episode, t, time) for each corrupted step, requires that the others are true, and
/// returns the corrupted share.
template <class Check>
double for_each_struck(const rpg::Rollout& rollout, const Check& check) {
  double struck = 0;
  bool others_are_true = true;
  Index step = 0;
  for (const rpg::Episode& episode : rollout.batch) {
    for (Index t = 0; t < episode.steps(); ++t, ++step) {
      const auto time = static_cast<float>(t + 1);
      if (rollout.truth.corrupted[step]) {
        check(episode, t, time);
        ++struck;
      } else if (episode.rewards[t] != time ||
                 episode.observations.col(t + 1) != Eigen::Vector2f{time, -2 * time}) {
        others_are_true = false;
      }
    }
  }
  CHECK(others_are_true);
  return struck / static_cast<double>(step);
}

}  // namespace

TEST_CASE("A reward fault strikes its share of the steps, with no budget") {
  using E = const rpg::Episode&;
  CHECK(for_each_struck(ruler_under(rpg::faults::Flip{0.1, 3}), [](E e, Index t, float time) {
          REQUIRE(e.rewards[t] == -3 * time);
        }) == near(0.1, 0.01));
  CHECK(for_each_struck(ruler_under(rpg::faults::Negate{}), [](E e, Index t, float time) {
          REQUIRE(e.rewards[t] == -time);
        }) == near(0.3, 0.015));
  CHECK(for_each_struck(ruler_under(rpg::faults::Uniform{0.7, -5, -3}), [](E e, Index t, float) {
          REQUIRE(e.rewards[t] == near(-4, 1));
        }) == near(0.7, 0.015));
  CHECK(for_each_struck(ruler_under(rpg::faults::Targeted{0.2}), [](E e, Index t, float time) {
          REQUIRE((e.rewards[t] == time - 42 && e.actions(0, t) > 0));
        }) == near(0.1, 0.01));

  double squares = 0;
  CHECK(for_each_struck(ruler_under(rpg::faults::Noise{}), [&](E e, Index t, float time) {
          squares += std::pow(e.rewards[t] - time, 2);
        }) == 1);
  CHECK(squares / 10'000 == near(4, 0.2));
}

TEST_CASE("A sensor fault spoils the readings that it says") {
  using E = const rpg::Episode&;
  CHECK(for_each_struck(ruler_under(rpg::faults::Dropout{0.05}), [](E e, Index t, float) {
          REQUIRE(e.observations.col(t + 1).array().isNaN().count() == 1);
        }) == near(0.05, 0.007));
  CHECK(for_each_struck(ruler_under(rpg::faults::Sentinel{0.05}), [](E e, Index t, float) {
          REQUIRE((e.observations.col(t + 1).array() == 65535).count() == 1);
        }) == near(0.05, 0.007));
  // Stretches of 10 steps alternate with waits of 49, and the episodes start without one.
  CHECK(for_each_struck(ruler_under(rpg::faults::Stuck{0.02, 10}), [](E e, Index t, float) {
          REQUIRE((e.observations.col(t + 1).array() == e.observations.col(t).array()).count() ==
                  1);
        }) == near(0.16, 0.025));
  CHECK(for_each_struck(ruler_under(rpg::faults::Jitter{}), [](E e, Index t, float time) {
          const double deviation = std::sqrt((time * time - 1) / 12);  // of 1, 2, …, time
          REQUIRE(e.observations(0, t + 1) == near(time, deviation + 1e-4));
          REQUIRE(e.observations(1, t + 1) == near(-2 * time, 2 * deviation + 1e-4));
        }) == near(0.3, 0.015));
  CHECK(for_each_struck(ruler_under(rpg::faults::FalseEnd{0.05}), [](E e, Index t, float) {
          REQUIRE((e.terminated && t + 1 == e.steps()));
        }) == near(0.05, 0.007));
}

TEST_CASE("An outage spends the budget that it has saved, and no more") {
  auto collector = ruler_collector(rpg::Adversary{rpg::Outage{25'000, 10'000, 3}, {.eps = 0.2}});
  std::vector<Index> struck;
  for (int batch = 0; batch < 5; ++batch) {
    const double share = for_each_struck(
        collector.collect(NormalActions{}), [](const rpg::Episode& e, Index t, float time) {
          REQUIRE((e.observations(0, t + 1) == 3 * time && e.rewards[t] == time));
        });
    struck.push_back(std::lround(100 * share));
  }
  CHECK(struck == std::vector<Index>{0, 0, 50, 20, 0});  // 70 is a fifth of 350 episodes
}

TEST_CASE("Combined faults and attacks all act, with the same bits on any threads", "[threads]") {
  const rpg::Combined all{rpg::faults::Dropout{0.05}, rpg::FlipRewards{2},
                          rpg::faults::Negate{0.1}};
  const auto run = [&](Index threads) {
    auto collector = ruler_collector(rpg::Adversary{all, {.eps = 0.1}}, threads);
    rpg::Batch batch = collector.collect(NormalActions{}).batch;
    CHECK(collector.adversary().budget().spent() == 10);
    return batch;
  };
  const rpg::Batch batch = run(1);
  CHECK(fixtures::same_bits(batch, run(3)));
  CHECK(batch[9].rewards.cwiseAbs().sum() == 2 * 5050);
  CHECK((batch[8].rewards.array() < 0).count() == near(10, 9));
  CHECK(batch[8].observations.hasNaN());
}

TEST_CASE("Faults refuse bad numbers") {
  CHECK_THROWS_WITH(rpg::Adversary{rpg::faults::Dropout{1.5}}, says("rate is 1.5"));
  CHECK_THROWS_WITH((rpg::Combined{rpg::faults::Uniform{0.1, 2, 1}}), says("high is 1"));
  CHECK_THROWS_WITH((rpg::Adversary{rpg::faults::Stuck{0.1, 0}}), says("length is 0"));
  CHECK_THROWS_WITH((rpg::Adversary{rpg::Outage{-1}, {}}), says("start is -1"));
}
