// What the observer costs, in training and in a controller's step.

#ifdef RPG_WITH_MUJOCO

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>
#include <string>

#include "measure.hpp"
#include "run.hpp"
#include "setup/faults.hpp"

namespace {

using bench::milliseconds;

/// A run of the tuned preset on a robot.
struct Training {
  static setup::Settings settings_for(const std::string& robot, rpg::Index threads, bool observer) {
    setup::Settings s = bench::Run::settings_for(robot, "tuned", threads, 0);
    s.threads = threads;
    s.observer = observer;
    return s;
  }

  Training(const std::string& robot, rpg::Index threads, bool observer)
      : s{settings_for(robot, threads, observer)}, env{robot + "-v4"} {}

  /// Returns the steps of the batch.
  double iterate() {
    const rpg::Batch batch = collector.collect(agent->controller()).batch;
    agent->update(batch);
    return static_cast<double>(batch.steps());
  }

  setup::Settings s;
  robots::Robot env;
  std::unique_ptr<setup::AnyAgent<rpg::GaussianPolicy>> agent =
      setup::make_agent(rpg::GaussianPolicy{env, s.network, s.gaussian}, s);
  rpg::Collector<robots::Robot> collector{env, s.collector};
};

/// The time of training with the observer, over that without it. The two runs take turns.
void observer_training(benchmark::State& state, const std::string& robot) {
  struct Timed {
    Training training;
    double time = 0;
    double steps = 0;
  };
  Timed plain{{robot, state.range(0), false}};
  Timed observed{{robot, state.range(0), true}};
  while (state.KeepRunning()) {
    for (Timed* run : {&plain, &observed})
      run->time += milliseconds([&] { run->steps += run->training.iterate(); });
  }
  state.counters["observed/plain"] = (observed.time / observed.steps) / (plain.time / plain.steps);
}

/// The time of a controller's step over that of the robot's, on sound and on faulty sensors.
void controller_step(benchmark::State& state, const std::string& robot) {
  Training training{robot, 2, true};
  for (double steps = 0; steps < 60'000;) steps += training.iterate();
  rpg::Controller controller = training.agent->controller();
  robots::Robot env = training.env;
  rpg::Rng rng{1};
  bench::Readings readings;

  const auto time_under = [&](const std::string& name, const std::vector<std::string>& texts) {
    double acting = 0;
    double stepping = 0;
    setup::AnyAttack faults;
    Eigen::VectorXd reading;
    bool ended = true;
    constexpr rpg::Index steps = 1000;
    for (rpg::Index time = 0; time < steps; ++time) {
      if (ended) {
        faults = setup::parse_faults(texts);
        reading = env.reset(rng);
        controller.reset();
      }
      Eigen::VectorXd action;
      Eigen::VectorXd next;
      acting += milliseconds([&] { action = controller.act(reading); });
      stepping += milliseconds([&] {
        const auto step = env.step(action, rng);
        next = step.observation;
        ended = step.terminated || step.truncated;
      });
      const rpg::Vector drawn = action.cast<float>();
      double reward = 0;
      rpg::Transition<> transition{0, time, reading, drawn, reward, next, ended};
      faults.inject_fault(transition, rng);
      reading = next;
    }
    readings.add(name + "_us", 1000 * acting / steps);
    readings.add(name + "/robot", acting / stepping);
  };
  while (state.KeepRunning()) {
    time_under("sound", {});
    time_under("faulty", {"spikes", "dropped"});
    time_under("noisy", {"sensor-noise"});
  }
  readings.report(state);
}

[[maybe_unused]] const bool registered = [] {
  for (const std::string robot : bench::robot_names) {
    benchmark::RegisterBenchmark(("observer_training/" + robot).c_str(), observer_training, robot)
        ->ArgName("threads")
        ->Arg(1)
        ->Arg(2)
        ->Apply(bench::rounds<16>);
    benchmark::RegisterBenchmark(("controller_step/" + robot).c_str(), controller_step, robot)
        ->Apply(bench::rounds<3>);
  }
  return true;
}();

}  // namespace

#endif
