// Tasks whose episodes outlast a batch.

#include <cmath>
#include <functional>
#include <rpg/rpg.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace {

/// It observes its own clock, and pays 1 in each step.
struct Clock {
  Index length = -1;
  Index jams_at = -1;
  Index resets = 0;
  Index time = 0;

  static rpg::Box observation_space() { return rpg::Box{1}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }
  Eigen::Vector<double, 1> now() const {
    return Eigen::Vector<double, 1>{static_cast<double>(time)};
  }

  Eigen::Vector<double, 1> reset(rpg::Rng& /*rng*/) {
    ++resets;
    time = 0;
    return now();
  }

  rpg::Step<Eigen::Vector<double, 1>> step(const Eigen::VectorXd& /*action*/, rpg::Rng& /*rng*/) {
    if (++time == jams_at) throw std::runtime_error("jammed");
    return {now(), 1, time == length};
  }
};

rpg::GaussianPolicy small_policy() { return rpg::GaussianPolicy{Clock{}, {.hidden = {4}}}; }

std::vector<Index> lengths_in(const rpg::Batch& batch) {
  std::vector<Index> lengths;
  for (const rpg::Episode& episode : batch) lengths.push_back(episode.steps());
  return lengths;
}

}  // namespace

TEST_CASE("The stretches of a continuing task join up, with no step lost or repeated") {
  Clock clock;
  rpg::Collector collector{std::ref(clock), {.batch_steps = 650, .continuing = true}};
  float time = 0;
  for (int i = 0; i < 20; ++i) {
    const rpg::Batch batch = collector.collect(small_policy()).batch;
    CHECK(lengths_in(batch) == std::vector<Index>{200, 200, 250});
    for (const rpg::Episode& stretch : batch) {
      CHECK(stretch.observations(0, 0) == time);
      time += static_cast<float>(stretch.steps());
      CHECK(stretch.observations(0, stretch.steps()) == time);
      CHECK(!stretch.terminated);
    }
  }
  CHECK(clock.resets == 1);
  CHECK(clock.time == 13'000);
}

TEST_CASE("A continuing task's value is bootstrapped, and its training ends on time") {
  struct Still : Clock {
    rpg::Step<Eigen::Vector<double, 1>> step(const Eigen::VectorXd& /*action*/, rpg::Rng& /*rng*/) {
      return {now(), 1};
    }
  };
  rpg::Trpo agent{small_policy(), {.discount = 0.999}};
  rpg::Collector collector{Still{}, {.batch_steps = 1000, .continuing = true}};
  CHECK(rpg::train(agent, collector, {.steps = 3300}).steps == 3300);
  CHECK(std::abs(agent.value(Eigen::VectorXd::Zero(1)) - 1000) < 1);
}

TEST_CASE("An adversary owns its share of a continuing task's stretches") {
  rpg::Collector collector{Clock{},
                           rpg::Adversary{rpg::FlipRewards{.delta = 2}, {.eps = 0.1}},
                           {.batch_steps = 2000, .continuing = true}};
  Index flipped = 0;
  for (int i = 0; i < 10; ++i)
    flipped += (collector.collect(small_policy()).batch.rewards().array() < 0).count();
  CHECK(flipped == 2000);
}

TEST_CASE("A continuing task is reset after its own end, a restart or an exception") {
  Clock clock{.length = 2100};
  rpg::Collector collector{std::ref(clock), {.batch_steps = 2000, .continuing = true}};
  collector.collect(small_policy());
  const rpg::Batch batch = collector.collect(small_policy()).batch;
  CHECK((batch[0].steps() == 100 && batch[0].terminated && batch.steps() == 2000));
  CHECK((clock.resets == 2 && collector.is_paused()));
  clock.jams_at = 1950;
  CHECK_THROWS_WITH(collector.collect(small_policy()), "jammed");
  clock.jams_at = -1;
  collector.collect(small_policy());
  collector.restart();
  collector.collect(small_policy());
  CHECK(clock.resets == 4);
}

TEST_CASE("Only the default limit on an episode's steps is warned of") {
  const auto warning = [](const rpg::CollectorOptions& options) {
    rpg::Trpo agent{small_policy(), {.critic = {.epochs = 0}}};
    rpg::Collector collector{Clock{}, options};
    return rpg::train(agent, collector, {.steps = 1}).warning;
  };
  CHECK(warning({}).find("continuing") != std::string::npos);
  CHECK(warning({.max_episode_steps = 500}).empty());

  Index cut = 0;
  for (const Index length : {50, 51}) {
    rpg::evaluate(Clock{.length = length}, small_policy(),
                  {.episodes = 3, .max_episode_steps = 50, .on_cut = [&] { ++cut; }});
  }
  CHECK(cut == 3);
}
