// Simulators that step many copies at once.

#include <algorithm>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/copies.hpp"
#include "support/fixtures.hpp"
#include "support/slider.hpp"

namespace {

using fixtures::Copies;

/// It observes its clock and the sum of its actions, and pays 1 in each step.
struct Timer {
  Index length = -1;
  double fall_chance = 0;
  Eigen::Vector2d state{0, 0};

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }
  Eigen::Vector2d reset(rpg::Rng& /*rng*/) { return state.setZero(); }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& action, rpg::Rng& rng) {
    state += Eigen::Vector2d{1, action[0]};
    return {state, 1, rng.uniform() < fall_chance, state[0] == static_cast<double>(length)};
  }
};

rpg::GaussianPolicy some_policy(Index history = 0) {
  rpg::Rng rng{1};
  return fixtures::scrambled(rpg::GaussianPolicy{Timer{}, {.hidden = {8}, .history = history}},
                             rng);
}

std::vector<Index> lengths_in(const rpg::Batch& batch) {
  std::vector<Index> lengths;
  for (const rpg::Episode& episode : batch) lengths.push_back(episode.steps());
  return lengths;
}

struct HideEnds {
  static void corrupt(rpg::Transition<>& step, rpg::Rng& /*rng*/) { step.terminated = false; }
};

}  // namespace

TEST_CASE("Copies that step together give the episodes that one environment gives") {
  Copies<Timer> copies{std::vector(7, Timer{12}), GENERATE(false, true)};
  const rpg::CollectorOptions options{
      .batch_steps = 168, .seed = 3, .noise_correlation = GENERATE(0.0, 0.9)};
  const auto compare = [&](const auto& policy) {
    const rpg::Adversary adversary{rpg::ScaleObservations{3}, {.eps = 0.3}};
    rpg::VectorCollector together{copies, adversary, options};
    rpg::Collector alone{Timer{12}, adversary, options};
    for (int i = 0; i < 2; ++i) {
      const auto [batch, truth] = together.collect(policy);
      const auto [expected, expected_truth] = alone.collect(policy);
      REQUIRE(lengths_in(batch) == lengths_in(expected));
      CHECK(truth.corrupted == expected_truth.corrupted);
      for (Index e = 0; e < batch.size(); ++e) {
        CHECK(batch[e].observations.isApprox(expected[e].observations, 1e-4F));
        CHECK(batch[e].actions.isApprox(expected[e].actions, 1e-4F));
      }
    }
  };
  struct Own {
    rpg::Vector action = rpg::Vector(1);
    const rpg::Vector& sample(const rpg::Vector& seen, rpg::Rng& rng) {
      return action.setConstant(static_cast<float>(rng.normal()) - seen[1]);
    }
  };
  compare(some_policy());
  compare(rpg::Controller{some_policy(2)});
  if (options.noise_correlation == 0) compare(Own{});
}

TEST_CASE("A batch of copies has whole episodes, and does not favour short ones") {
  Copies<Timer> copies{std::vector(16, Timer{.fall_chance = 0.05}), GENERATE(false, true)};
  rpg::VectorCollector collector{copies, {.batch_steps = 100}};
  double steps = 0;
  double episodes = 0;
  for (int i = 0; i < 200; ++i) {
    const rpg::Batch batch = collector.collect(some_policy()).batch;
    for (const rpg::Episode& episode : batch) {
      REQUIRE(episode.terminated);
      REQUIRE(episode.observations(0, 0) == 0);
      REQUIRE(episode.observations(0, episode.steps()) == static_cast<float>(episode.steps()));
    }
    REQUIRE(batch.steps() >= 100);
    steps += static_cast<double>(batch.steps());
    episodes += static_cast<double>(batch.size());
  }
  CHECK(steps / episodes == near(20, 1));
  CHECK(rpg::evaluate(copies, some_policy(), {.episodes = 4000}).mean() == near(20, 1));
}

TEST_CASE("A record that ends before or after its copy's episode does not spoil the next") {
  Copies<Timer> copies{std::vector(3, Timer{.fall_chance = 0.1}), GENERATE(false, true)};
  const rpg::CollectorOptions options{.batch_steps = 2000, .max_episode_steps = 15};
  const auto check = [](auto collector) {
    const auto [batch, truth] = collector.collect(some_policy());
    for (Index e = 0; e < batch.size(); ++e) {
      REQUIRE(batch[e].steps() <= 15);
      REQUIRE(batch[e].observations(0, 0) == 0);
      REQUIRE(batch[e].observations(0, batch[e].steps()) == truth.returns[e]);
    }
    CHECK(std::ranges::count(truth.corrupted, true) > 0);
    CHECK(collector.adversary().budget().spent() <= batch.size() / 4);
  };
  check(rpg::VectorCollector{copies, rpg::Adversary{HideEnds{}, {.eps = 0.25}}, options});
  check(rpg::VectorCollector{copies, rpg::Adversary{rpg::faults::FalseEnd{0.1}}, options});
}

TEST_CASE("Copies of a continuing task go on where they paused, and lose no step") {
  Copies<Timer> copies{std::vector(2, Timer{})};
  rpg::VectorCollector collector{copies,
                                 {.batch_steps = 200, .continuing = true, .stretch_steps = 50}};
  for (int i = 0; i < 3; ++i) {
    const rpg::Batch batch = collector.collect(some_policy()).batch;
    REQUIRE(lengths_in(batch) == std::vector<Index>(4, 50));
    for (int e = 0; e < 4; ++e) {
      const int start = 100 * i + (e < 2 ? 0 : 50);
      CHECK(batch[e].observations(0, 0) == static_cast<float>(start));
    }
  }
  CHECK(copies.ticks == 300);
  collector.restart();
  CHECK(collector.collect(some_policy()).batch[0].observations(0, 0) == 0);
}

TEST_CASE("Copies of a continuing task that ends by itself come to be played whole") {
  Copies<Timer> copies{std::vector(2, Timer{300}), GENERATE(false, true)};
  rpg::VectorCollector collector{copies, {.batch_steps = 500, .continuing = true}};
  collector.collect(some_policy());
  CHECK(lengths_in(collector.collect(some_policy()).batch) == std::vector<Index>{300, 300});
  CHECK(!collector.is_paused());
}

TEST_CASE("Training on copies learns, and resumes exactly") {
  Copies<fixtures::Slider> copies{std::vector<fixtures::Slider>(8)};
  const rpg::CollectorOptions options{.batch_steps = 400, .max_episode_steps = 20};
  rpg::Trpo agent{rpg::GaussianPolicy{fixtures::Slider{}, {.hidden = {8}}},
                  {.critic = {.hidden = {8}}}};
  rpg::VectorCollector collector{copies, options};
  const auto score = [&] {
    return rpg::evaluate(copies, agent.policy(), {.episodes = 50, .max_episode_steps = 20}).mean();
  };
  CHECK(score() < -4);
  rpg::train(agent, collector, {.steps = 8000});
  CHECK(score() > -1);

  rpg::VectorCollector resumed{copies, options};
  rpg::io::Checkpoint{collector}.restore(resumed);
  CHECK(fixtures::same_bits(resumed.collect(agent.policy()).batch,
                            collector.collect(agent.policy()).batch));
}

TEST_CASE("Each copy keeps to its own mask, and a wrong answer is named") {
  struct Doors {
    Index rewards = 3;
    static Index size() { return 3; }
    static rpg::Box observation_space() { return rpg::Box{1}; }
    static rpg::Discrete action_space() { return rpg::Discrete{3}; }
    static Eigen::MatrixXd reset(rpg::Rng& /*rng*/) { return Eigen::MatrixXd::Zero(1, 3); }
    static rpg::Masks action_masks() { return Eigen::MatrixXi::Identity(3, 3).array() == 1; }
    rpg::VectorStep step(const Eigen::MatrixXi& choices, rpg::Rng& rng) const {
      return {reset(rng), choices.row(0).head(rewards).cast<double>(), rpg::Mask::Ones(3)};
    }
  } doors;
  const rpg::CategoricalPolicy policy{Doors::observation_space(), Doors::action_space()};
  rpg::VectorCollector collector{doors, {.batch_steps = 6}};
  CHECK(collector.collect(policy).batch.rewards() == Eigen::Vector<double, 6>{0, 1, 2, 0, 1, 2});
  doors.rewards = 2;
  CHECK_THROWS_WITH(collector.collect(policy), says("rewards from step()"));
}
