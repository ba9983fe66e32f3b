// Environments that cannot be copied, and whose steps must not be wasted.

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// A random walk that gives floats, and counts its steps.
struct Rig {
  std::atomic<Index>* steps;
  std::unique_ptr<fixtures::Walk> walk = std::make_unique<fixtures::Walk>();

  static rpg::Box observation_space() { return fixtures::Walk::observation_space(); }
  static rpg::Box action_space() { return fixtures::Walk::action_space(); }
  Eigen::Vector2f reset(rpg::Rng& rng) const { return walk->reset(rng).cast<float>(); }

  rpg::Step<Eigen::VectorXf> step(const Eigen::VectorXd& action, rpg::Rng& rng) const {
    ++*steps;
    const auto step = walk->step(action, rng);
    return {step.observation.cast<float>(), step.reward, step.terminated};
  }
};

/// One that cannot even be moved.
struct LockedRig : Rig {
  std::mutex mutex{};
};

/// It wants only some episodes, so with a simulator some would be played twice.
struct PickyFlip {
  static void corrupt(rpg::Transition<>& step, rpg::Rng& /*rng*/) {
    if (step.time == 8) step.reward = -100;
  }
};

rpg::GaussianPolicy walker() { return rpg::GaussianPolicy{fixtures::Walk{}, {.hidden = {4}}}; }

}  // namespace

TEST_CASE("One device gives the batches of a simulator, however it is handed over") {
  const rpg::CollectorOptions options{.batch_steps = 300, .seed = 3};
  const rpg::Batch expected = rpg::Collector{fixtures::Walk{}, options}.collect(walker()).batch;
  std::atomic<Index> steps = 0;
  const auto check = [&](auto collector) {
    steps = 0;
    CHECK(fixtures::same_bits(collector.collect(walker()).batch, expected));
    CHECK(steps == expected.steps());
  };
  Rig rig{&steps};
  LockedRig locked{{&steps}};
  check(rpg::Collector{rig, options});
  check(rpg::Collector{locked, rpg::Adversary<rpg::NoAttack>{}, options});
  check(rpg::Collector{std::ref(rig), options});
  check(rpg::Collector{Rig{&steps}, options});
  check(rpg::Collector<Rig>{std::move(rig), options});
  CHECK_THROWS_WITH((rpg::Collector{locked, {.threads = 2}}), says("a function that makes"));
}

TEST_CASE("Devices from a function waste no step, and their number changes nothing", "[threads]") {
  const auto run = [](Index threads) {
    std::atomic<Index> steps = 0;
    Index made = 0;
    const auto make = [&] {
      ++made;
      return LockedRig{{&steps}};
    };
    rpg::Collector collector{
        make, rpg::Adversary{PickyFlip{}, {.eps = 0.1}}, {.batch_steps = 200, .threads = threads}};
    rpg::Trpo agent{rpg::GaussianPolicy{
                        collector.observation_space(), collector.action_space(), {.hidden = {4}}},
                    {.critic = {.hidden = {4}, .epochs = 1}}};
    const rpg::Progress last = rpg::train(agent, collector, {.steps = 2000});
    CHECK(made == threads);
    CHECK(steps == last.steps);
    CHECK(collector.adversary().budget().spent() > last.episodes / 12);
    return agent.policy().parameters();
  };
  const rpg::Vector first = run(1);
  for (const Index threads : {2, 5}) CHECK(fixtures::same_bits(run(threads), first));
}

TEST_CASE("A collector of several devices resumes with the same batches") {
  std::atomic<Index> steps = 0;
  const auto new_collector = [&] {
    return rpg::Collector{[&] { return Rig{&steps}; },
                          rpg::Adversary{PickyFlip{}, {.eps = 0.2}},
                          {.batch_steps = 200}};
  };
  auto collector = new_collector();
  auto resumed = new_collector();
  for (int batch = 0; batch < 20; ++batch) {
    resumed = new_collector();
    rpg::io::Checkpoint{collector}.restore(resumed);
    CHECK(fixtures::same_bits(resumed.collect(walker()).batch, collector.collect(walker()).batch));
  }
}

TEST_CASE("A policy is evaluated on a device, and acts on floats") {
  rpg::Rng rng{1};
  rpg::GaussianPolicy policy = fixtures::scrambled(walker(), rng);
  std::atomic<Index> steps = 0;
  Rig rig{&steps};
  const Eigen::VectorXd returns = rpg::evaluate(rig, policy);
  CHECK(returns.isApprox(rpg::evaluate(fixtures::Walk{}, policy)));
  CHECK(returns == rpg::evaluate([&] { return Rig{&steps}; }, policy));

  const Eigen::Vector2f reading = rig.reset(rng);
  const Eigen::VectorXd action = policy.act(reading);
  CHECK(action == policy.act(Eigen::VectorXd{reading.cast<double>()}));
  CHECK(rpg::Trpo{policy}.value(reading) == 0);
}

TEST_CASE("A learner trains through its observer on one device, and wastes no step") {
  std::atomic<Index> steps = 0;
  LockedRig rig{{&steps}};
  rpg::Observed agent{rpg::Trpo{walker()}};
  rpg::Collector collector{rig, rpg::Adversary{rpg::faults::Dropped{}}, {.batch_steps = 400}};
  const rpg::Progress last = rpg::train(agent, collector, {.steps = 1200});
  CHECK(steps == last.steps);
  CHECK(last.report.replaced_readings.at(0) > 0);
}
