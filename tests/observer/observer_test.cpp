#include <cmath>
#include <functional>
#include <rpg/rpg.hpp>
#include <utility>

#include "envs/quadruple_tank.hpp"
#include "support/catch.hpp"
#include "support/observers.hpp"

namespace {

using envs::QuadrupleTank;
using rpg::SensorState;
constexpr double not_a_number = rpg::detail::not_a_number;

/// Plays the tank with random pumps. fail(time, reading, tank) may change the reading or the tank.
struct Run {
  using Fail = std::function<void(Index, Eigen::VectorXd&, QuadrupleTank&)>;

  Run(rpg::Observer& observer, Index steps, const Fail& fail) {
    QuadrupleTank tank;
    rpg::Rng rng{7};
    Eigen::VectorXd truth = tank.reset(rng);
    observer.reset();
    for (Index time = 0; time < steps; ++time) {
      Eigen::VectorXd reading = truth;
      fail(time, reading, tank);
      error = (observer.observe(reading) - truth).cwiseAbs().maxCoeff();
      worst_error = std::max(worst_error, error);
      const Eigen::VectorXd volts = Eigen::Vector2d{3 + rng.normal(), 3 + rng.normal()};
      observer.applied(volts);
      truth = tank.step(volts, rng).observation;
    }
  }

  double error = 0;  ///< In cm, at the last step.
  double worst_error = 0;
};

/// A level that follows the action, beside a rare flag, a mostly-zero impulse, a distance that is
/// often infinite, a wrapped angle and a constant.
struct Oddities {
  Eigen::VectorXd x = Eigen::VectorXd::Zero(6);
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{6}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }

  Eigen::VectorXd reset(rpg::Rng& rng) {
    time = 0;
    x << rng.normal(), 0, 0, 1, rng.uniform(0, 6), 5;
    return x;
  }

  rpg::Step<> step(const Eigen::VectorXd& action, rpg::Rng& rng) {
    const bool is_free = std::isinf(x[3]) != (rng.uniform() < 0.1);
    x << 0.9 * x[0] + action[0], rng.uniform() < 0.02 ? 255 : 0,
        rng.uniform() < 0.05 ? rng.uniform(0, 900) : 0, is_free ? HUGE_VAL : rng.uniform(0.2, 2),
        std::fmod(x[4] + 0.3 + 0.1 * action[0], 6), 5;
    return {.observation = x, .truncated = ++time == 100};
  }
};

}  // namespace

TEST_CASE("An observer of the tank") {
  static const rpg::Observer fitted = fixtures::observer_of(QuadrupleTank{});
  rpg::Observer observer = fitted;
  const auto state_of = [&](Index j) { return observer.health().sensors[j].state; };

  SECTION("passes sound readings through unchanged, also where the set points jump") {
    CHECK(Run{observer, 100, [](Index, auto&, auto&) {}}.worst_error == 0);
  }
  SECTION("names a gauge that has failed, says how and since when, and estimates its level") {
    const SensorState how = GENERATE(SensorState::missing, SensorState::stuck, SensorState::zeroed,
                                     SensorState::offset);
    double last = 0;
    const Run run{observer, 60, [&](Index time, Eigen::VectorXd& reading, auto&) {
                    if (time < 20) last = reading[0];
                    if (time < 20) return;
                    reading[0] = how == SensorState::missing  ? not_a_number
                                 : how == SensorState::stuck  ? last
                                 : how == SensorState::zeroed ? 0
                                                              : reading[0] + 10;
                  }};
    CHECK(to_string(state_of(0)) == to_string(how));
    CHECK(observer.health().sensors[0].since == 20);
    CHECK(run.worst_error < 0.4);
    if (how == SensorState::offset) CHECK(observer.health().sensors[0].error == near(10, 0.4));
    for (Index j = 1; j < 6; ++j) CHECK(observer.health().sensors[j].believed());
    CHECK_FALSE(observer.health().blind);
  }
  SECTION("takes out a spike of any size, and believes the gauge again at once") {
    const double spike = GENERATE(20.0, 65535.0, -1e300, HUGE_VAL);
    const Run run{observer, 12, [&](Index time, Eigen::VectorXd& reading, auto&) {
                    if (time == 10) reading[1] = spike;
                  }};
    CHECK(run.worst_error < 0.3);
    CHECK(run.error == 0);
    CHECK(observer.health().sensors[1].since == 11);
  }
  SECTION("believes a bucket of water that is really poured in, within a few steps") {
    const Run run{observer, 15, [](Index time, auto&, QuadrupleTank& tank) {
                    if (time == 10) tank.levels[0] += 2;
                  }};
    CHECK(run.error == 0);
  }
  SECTION("says when too little is left, and no longer once the gauges are back") {
    const Index steps = GENERATE(13, 25, 32);
    const Run run{observer, steps, [](Index time, Eigen::VectorXd& reading, auto&) {
                    if (time >= 10 && time < 30) reading.setConstant(not_a_number);
                  }};
    CHECK(std::isfinite(run.worst_error));
    CHECK(observer.health().blind == (steps == 25));
  }
  SECTION("gives finite estimates for any mix of wild readings") {
    rpg::Rng rng{1};
    const std::array wild{not_a_number, 0.0, 1e-300, 1e30, -7.0, 12.0};
    for (int time = 0; time < 300; ++time) {
      Eigen::VectorXd reading(6);
      for (double& x : reading) x = wild[rng.below(std::ssize(wild))];
      observer.applied(reading.head(2));
      REQUIRE(observer.observe(reading).allFinite());
    }
  }
}

TEST_CASE("An observer learns from data of which a quarter is false") {
  const rpg::Combined faults{rpg::faults::Spikes{.deviations = Eigen::VectorXd::Ones(6)},
                             rpg::faults::Sentinel{.rate = 0.05}, rpg::faults::Dropped{}};
  rpg::Observer observer = fixtures::observer_of(QuadrupleTank{}, rpg::Adversary{faults});
  const Run run{observer, 45, [](Index time, Eigen::VectorXd& reading, auto&) {
                  if (time >= 20) reading[0] = not_a_number;
                  if (time == 30) reading[1] += 6;
                }};
  CHECK(run.worst_error < 0.5);
}

TEST_CASE("Flags, impulses, infinite distances and wrapped angles pass through an observer") {
  const rpg::Observer observer = fixtures::observer_of(Oddities{});
  rpg::Collector collector{Oddities{}, {.seed = 2, .threads = 1}};
  const rpg::Batch batch = collector.collect(rpg::GaussianPolicy{Oddities{}}).batch;
  Eigen::ArrayXi replaced = Eigen::ArrayXi::Zero(6);
  for (const rpg::Episode& episode : observer.estimate(batch))
    replaced +=
        (episode.observations.array() != episode.readings.array()).cast<int>().rowwise().sum();
  CAPTURE(replaced.transpose());
  // Of the angle's 200 wraps, a few come where the model was sure of none, and are believed late.
  CHECK(std::exchange(replaced[4], 0) <= 20);
  CHECK(replaced.maxCoeff() <= 4);  // Each channel has 80 odd readings or more.
}

TEST_CASE("An observer that has learnt nothing holds the last reading, and refuses wrong shapes") {
  rpg::Observer observer{rpg::Box{2}, rpg::Discrete{3}};
  CHECK(observer.observe(Eigen::Vector2d{1, 2}) == Eigen::Vector2d{1, 2});
  CHECK(observer.observe(Eigen::Vector2d{1e9, not_a_number}) == Eigen::Vector2d{1e9, 2});
  CHECK_THROWS_WITH(observer.observe(Eigen::Vector3d::Zero()), says("a reading has size 3"));
  CHECK_THROWS_WITH(observer.applied(3), says("the choice is 3"));
  CHECK_THROWS_WITH(observer.applied(Eigen::Vector3d::Zero()), says("discrete"));
  CHECK_THROWS_WITH((rpg::Observer{rpg::Box{2}, rpg::Box{1}, {.passes = 0}}), says("passes is 0"));
}
