// What Repair adds to an iteration of real training, and how its time grows with the batch.

#include <benchmark/benchmark.h>

#include <optional>
#include <rpg/rpg.hpp>

#include "measure.hpp"
#include "noise.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/robot.hpp"
#include "setup/presets.hpp"
#endif

namespace {

/// The milliseconds that a batch takes, once the model has had its first fit.
double repair_time(const bench::Size& size) {
  const rpg::Batch batch = bench::noise_batch(size);
  rpg::Repair repair;
  repair.mend(batch);
  return bench::milliseconds([&] { repair.mend(batch); });
}

/// The time for ten times the batch over that for one.
void repair_growth(benchmark::State& state) {
  bench::Readings readings;
  while (state.KeepRunning())
    readings.add("ratio", repair_time(bench::ten_times_the_batch()) / repair_time({}));
  readings.report(state);
}

/// The time for ten times the readings over that for 1,000, in a batch of 2,000 steps.
void repair_growth_in_readings(benchmark::State& state) {
  bench::Readings readings;
  while (state.KeepRunning()) {
    readings.add("ratio", repair_time({.observation = 10'000, .steps = 2000}) /
                              repair_time({.observation = 1000, .steps = 2000}));
  }
  readings.report(state);
}

/// The time of TRPO's first two updates with repair over that without, on 250 steps of 10,000
/// readings. The first holds the long fit of a new reward model.
void repair_wide(benchmark::State& state) {
  const bench::Size size{.observation = 10'000, .steps = 250};
  const rpg::Batch batch = bench::noise_batch(size);
  bench::Readings readings;
  while (state.KeepRunning()) {
    rpg::Trpo with{size.policy(), rpg::EpisodeGuard{}, {.threads = 1}};
    rpg::Trpo without{size.policy(), rpg::EpisodeGuard{{.repair = false}}, {.threads = 1}};
    for (const char* name : {"first", "second"}) {
      readings.add(name, bench::milliseconds([&] { with.update(batch); }) /
                             bench::milliseconds([&] { without.update(batch); }));
    }
  }
  readings.report(state);
}

BENCHMARK(repair_growth)->Apply(bench::rounds<5>);
BENCHMARK(repair_growth_in_readings)->Apply(bench::rounds<3>);
BENCHMARK(repair_wide)->Apply(bench::rounds<3>);

#ifdef RPG_WITH_MUJOCO

/// Each batch is mended by a Repair of its own, and then learnt by a guard that has none.
void repair_cost(benchmark::State& state, const char* id) {
  setup::Settings s;
  setup::apply_preset("tuned", id, s);
  s.trpo.threads = s.collector.threads = state.range(0);
  const double rate = 0.01 * static_cast<double>(state.range(1));
  const robots::Robot env{id};
  rpg::Trpo agent{rpg::GaussianPolicy{env, s.network, s.gaussian},
                  rpg::EpisodeGuard{{.repair = false}}, s.trpo};
  const rpg::Combined faults{rpg::faults::Dropout{rate}, rpg::faults::Flip{rate}};
  rpg::Collector collector{env, rpg::Adversary{faults}, s.collector};
  rpg::Repair repair{env.action_space()};

  double repairing = 0;
  double rest = 0;
  while (state.KeepRunning()) {
    std::optional<rpg::Batch> batch;
    rest += bench::milliseconds([&] { batch = collector.collect(agent.policy()).batch; });
    repairing += bench::milliseconds([&] { batch = repair.mend(*batch).batch; });
    rest += bench::milliseconds([&] { agent.update(*batch); });
  }
  state.counters["added"] = repairing / rest;
}

void threads_and_faults(bench::Benchmark* benchmark) {
  benchmark->ArgNames({"threads", "percent_faults"})->ArgsProduct({{1, 2}, {0, 1}});
  benchmark->Iterations(40)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(repair_cost, HalfCheetah, "HalfCheetah-v4")->Apply(threads_and_faults);
BENCHMARK_CAPTURE(repair_cost, Hopper, "Hopper-v4")->Apply(threads_and_faults);

#endif

}  // namespace
