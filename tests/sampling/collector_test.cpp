#include <cmath>
#include <rpg/sampling/collector.hpp>
#include <stdexcept>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

using fixtures::Walk;

/// Counts its steps. At step `at` it does what `event` says.
struct Scripted {
  enum class Event { nothing, terminate, truncate, both, fail, raise, wrong_size, wrong_reset };
  Event event = Event::nothing;
  int at = 3;
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{1}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }

  Eigen::VectorXd reset(rpg::Rng& /*rng*/) {
    time = 0;
    return Eigen::VectorXd::Zero(event == Event::wrong_reset ? 4 : 1);
  }

  rpg::Step<> step(const Eigen::VectorXd& action, rpg::Rng& /*rng*/) {
    const Event now = ++time == at ? event : Event::nothing;
    if (now == Event::raise) throw std::domain_error("the gearbox broke");
    return {.observation = Eigen::VectorXd::Constant(now == Event::wrong_size ? 2 : 1, time),
            .reward = action[0],
            .terminated = now == Event::terminate || now == Event::both,
            .truncated = now == Event::truncate || now == Event::both,
            .failed = now == Event::fail};
  }
};

/// A user's own policy.
struct Always {
  rpg::Vector action = rpg::Vector::Constant(1, 7);
  const rpg::Vector& sample(const rpg::Vector& /*observation*/, rpg::Rng& /*rng*/) const {
    return action;
  }
};

}  // namespace

TEST_CASE("An episode holds the drawn action, while the environment gets it clipped") {
  rpg::Collector collector{Scripted{Scripted::Event::terminate}, {.batch_steps = 1}};
  const auto [batch, truth] = collector.collect(Always{});
  REQUIRE(batch.size() == 1);
  CHECK(batch[0].observations == Eigen::RowVector4f{0, 1, 2, 3});
  CHECK(batch[0].actions == Eigen::RowVector3f{7, 7, 7});
  CHECK(batch[0].rewards == Eigen::Vector3d{1, 1, 1});
  CHECK(truth.returns[0] == 3);
}

TEST_CASE("The collector tells a fall from a time limit, and ends an endless episode") {
  using Event = Scripted::Event;
  const auto play = [](Event event, Index limit) {
    return rpg::Collector{Scripted{event}, {.batch_steps = 6, .max_episode_steps = limit}}.collect(
        Always{});
  };
  CHECK(play(Event::terminate, 50).batch[0].terminated);
  CHECK(play(Event::terminate, 3).batch[0].terminated);
  CHECK(play(Event::both, 50).batch[0].terminated);
  CHECK_FALSE(play(Event::truncate, 50).batch[0].terminated);
  CHECK(play(Event::truncate, 50).batch[0].steps() == 3);
  CHECK_FALSE(play(Event::nothing, 50).batch[0].terminated);
  CHECK(play(Event::nothing, 50).batch[0].steps() == 50);
  CHECK(play(Event::fail, 50).batch[0].terminated);
  CHECK(play(Event::fail, 50).truth.failed_episodes == 2);
  CHECK(play(Event::terminate, 50).truth.failed_episodes == 0);
}

TEST_CASE("Batches are the shortest runs of one sequence of episodes, on any number of threads",
          "[threads]") {
  const rpg::GaussianPolicy policy{Walk{}, {.hidden = {8}}};
  rpg::Collector one_by_one{Walk{}, {.batch_steps = 1, .seed = 5, .threads = 1}};
  rpg::Collector collector{Walk{}, {.batch_steps = 300, .seed = 5, .threads = GENERATE(1, 2, 9)}};
  for (int i = 0; i < 10; ++i) {
    std::vector<rpg::Episode> expected;
    for (Index steps = 0; steps < 300; steps += expected.back().steps()) {
      expected.push_back(one_by_one.collect(policy).batch[0]);
    }
    REQUIRE(fixtures::same_bits(collector.collect(policy).batch, rpg::Batch{expected}));
  }
  CHECK_FALSE(fixtures::same_bits(rpg::Collector{Walk{}, {.seed = 1}}.collect(policy).batch,
                                  rpg::Collector{Walk{}, {.seed = 2}}.collect(policy).batch));
}

TEST_CASE("A fault on a worker thread reaches the caller with its cause", "[threads]") {
  using Event = Scripted::Event;
  const rpg::CollectorOptions options{.threads = GENERATE(1, 4)};
  const auto collect = [&](Event event, const Always& policy = {}) {
    return rpg::Collector{Scripted{event}, options}.collect(policy);
  };
  CHECK_THROWS_AS(collect(Event::raise), std::domain_error);
  CHECK_THROWS_WITH(collect(Event::raise), "the gearbox broke");
  CHECK_THROWS_WITH(collect(Event::wrong_size), says("step() has size 2, but must have size 1"));
  CHECK_THROWS_WITH(collect(Event::wrong_reset), says("reset() has size 4, but must have size 1"));
  CHECK_THROWS_WITH(collect(Event::nothing, {rpg::Vector::Zero(3)}), says("action has size 3"));
  CHECK_THROWS_WITH(rpg::Collector(Walk{}, {.batch_steps = 0}), says("batch_steps is 0"));
}
