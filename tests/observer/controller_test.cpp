#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>

#include "envs/cart_pole.hpp"
#include "envs/pendulum.hpp"
#include "envs/quadruple_tank.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

using envs::QuadrupleTank;
using rpg::GaussianPolicy;

auto faults() { return rpg::Combined{rpg::faults::Spikes{}, rpg::faults::Dropped{}}; }

template <class... Parts>
std::string bytes_of(const Parts&... parts) {
  const rpg::io::Checkpoint checkpoint{parts...};
  const auto file = checkpoint.encoded();
  std::string bytes = file.head;
  for (const auto& piece : file.data) bytes += piece;
  return bytes;
}

/// A small run on the tank, with faults and a history.
struct Training {
  explicit Training(Index threads)
      : agent{rpg::Trpo{GaussianPolicy{QuadrupleTank{}, {.hidden = {8}, .history = 1}},
                        {.critic = {.hidden = {8}}, .threads = threads}},
              rpg::ObserverOptions{.history = 1, .threads = threads}},
        collector{
            QuadrupleTank{}, rpg::Adversary{faults()}, {.batch_steps = 600, .threads = threads}} {}

  void go_to(Index steps) { progress = rpg::train(agent, collector, {steps, progress}); }

  rpg::Observed<rpg::Trpo<GaussianPolicy>> agent;
  rpg::Collector<QuadrupleTank, decltype(faults())> collector;
  rpg::Progress progress;
};

struct PoleWithoutVelocities : envs::CartPole {
  static rpg::Box observation_space() { return rpg::Box{2}; }
  Eigen::Vector2d seen() const { return {state[0], state[2]}; }

  Eigen::Vector2d reset(rpg::Rng& rng) {
    CartPole::reset(rng);
    return seen();
  }
  rpg::Step<Eigen::Vector2d> step(int action, rpg::Rng& rng) {
    const auto whole = CartPole::step(action, rng);
    return {seen(), whole.reward, whole.terminated, whole.truncated};
  }
};

/// Each action takes effect three steps late.
struct LatePendulum : envs::Pendulum {
  std::array<double, 3> waiting{};

  Eigen::Vector3d reset(rpg::Rng& rng) {
    waiting = {};
    return Pendulum::reset(rng);
  }
  rpg::Step<Eigen::Vector3d> step(const Eigen::VectorXd& action, rpg::Rng& rng) {
    const double due = std::exchange(waiting[time % 3], action[0]);
    return Pendulum::step(Eigen::VectorXd::Constant(1, due), rng);
  }
};

}  // namespace

TEST_CASE("A history has the earlier observations and the clipped actions, newest first") {
  const rpg::Batch batch{{{.observations = rpg::Matrix{{1, 2, 3}},
                           .actions = rpg::Matrix{{0.5F, 7}},
                           .rewards = Eigen::Vector2d{0, 0}}}};
  const rpg::detail::ActionFeatures actions{rpg::Box{1, -1, 1}};
  CHECK(rpg::detail::with_history(batch, actions, 2)[0].observations ==
        rpg::Matrix{{1, 2, 3}, {1, 1, 2}, {0, 0.5F, 1}, {1, 1, 1}, {0, 0, 0.5F}});
}

TEST_CASE("Training through an observer gives the same bits on any threads and after a resume",
          "[threads]") {
  Training whole{1};
  whole.go_to(2400);
  Training first{3};
  first.go_to(1200);
  Training resumed{2};
  rpg::io::Checkpoint{first.agent, first.collector, first.progress}.restore(
      resumed.agent, resumed.collector, resumed.progress);
  resumed.go_to(2400);
  CHECK((bytes_of(resumed.agent) == bytes_of(whole.agent)));

  const rpg::Report& report = whole.progress.report;
  CHECK(report.replaced_readings.at(0) == near(0.22 * 600, 60));
  CHECK_FALSE(report.suggests_observer());
}

TEST_CASE("A learner is shown what its controller acted on, with or without a Collector's help") {
  Training run{1};
  run.go_to(1200);
  const rpg::Batch played = run.collector.collect(run.agent.controller()).batch;
  const rpg::Episode& episode = played[0];
  rpg::Controller controller = run.agent.controller();
  for (Index t = 0; t < episode.steps(); ++t) {
    controller.act(episode.readings.col(t));
    controller.applied(episode.actions.col(t).cast<double>());
    REQUIRE((controller.estimate().cast<float>() - episode.observations.col(t)).norm() < 1e-2);
  }

  rpg::Observer observer{QuadrupleTank{}, {.history = 1}};
  rpg::io::Checkpoint{controller}.restore(observer);
  const rpg::Batch raw{{{episode.readings, episode.actions, episode.rewards}}};
  CHECK((observer.estimate(raw)[0].observations - episode.observations).norm() < 0.1);
}

TEST_CASE("A controller is one checkpoint, and acts without allocating") {
  Training run{1};
  run.go_to(1200);
  rpg::Controller original = run.agent.controller();
  const rpg::io::Checkpoint checkpoint{original};
  rpg::Controller loaded = checkpoint.controller<GaussianPolicy>();
  CHECK_THAT(bytes_of(original), says(R"("rpg_format":"3")"));
  CHECK(
      (bytes_of(rpg::io::Checkpoint{run.agent}.controller<GaussianPolicy>()) == bytes_of(loaded)));

  const rpg::Matrix readings = run.collector.collect(original).batch[0].readings;
  Index differences = 0;
  const long before = fixtures::allocations();
  loaded.reset();
  for (Index t = 0; t < readings.cols(); ++t)
    differences += loaded.act(readings.col(t)) == original.act(readings.col(t)) ? 0 : 1;
  const long allocations = fixtures::allocations() - before;
  CHECK(allocations == 0);
  CHECK(differences == 0);

  auto bare = checkpoint.policy<GaussianPolicy>();
  CHECK_THROWS_WITH(bare.act(readings.col(0)), says("has a history"));
  CHECK_THROWS_WITH(rpg::evaluate(QuadrupleTank{}, bare), says("as a Controller"));
  CHECK_THROWS_WITH((rpg::Controller{bare, rpg::Observer{envs::Pendulum{}}}), says("has size 3"));
}

TEST_CASE("An observer that is fitted to a trained policy carries it past a dead gauge", "[slow]") {
  const QuadrupleTank tank;
  rpg::Trpo agent{GaussianPolicy{tank}, {.discount = 0.95}};
  rpg::Collector collector{tank, {.seed = 1}};
  rpg::train(agent, collector, {.steps = 120'000});
  const rpg::Controller controller = rpg::fit_controller(agent.policy(), collector, 12'000);

  const rpg::faults::Dead dead{.from = 10, .sensor = 0};
  const double clean = rpg::evaluate(tank, agent.policy()).mean();
  CHECK(rpg::evaluate(tank, controller).mean() == near(clean, 0.5));
  CHECK(rpg::evaluate(tank, controller, dead).mean() == near(clean, 2));
  CHECK(rpg::evaluate(tank, agent.policy(), dead).mean() < 4 * clean);
}

TEST_CASE("With a history, CartPole is balanced without its velocities", "[slow]") {
  const PoleWithoutVelocities env;
  rpg::Observed agent{rpg::Ppo{rpg::CategoricalPolicy{env, {.history = 3}}}};
  rpg::Collector collector{env, {.seed = 1}};
  rpg::train(agent, collector, {.steps = 200'000});
  CHECK(rpg::evaluate(env, agent.controller()).mean() == 500);
}

TEST_CASE("With a history, Pendulum is swung up with its actions three steps late", "[slow]") {
  const LatePendulum env;
  rpg::Observed agent{rpg::Ppo{GaussianPolicy{env, {.history = 3}}, {.discount = 0.95}},
                      rpg::no_observer};
  rpg::Collector collector{env, {.seed = 1}};
  rpg::train(agent, collector, {.steps = 400'000});
  CHECK(rpg::evaluate(env, agent.controller(), {.episodes = 30}).mean() > -250);
}
