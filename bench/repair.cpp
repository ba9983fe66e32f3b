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

/// The time for ten times the batch over that for one, once the model has had its first fit.
void repair_growth(benchmark::State& state) {
  const auto time = [](const bench::Size& size) {
    const rpg::Batch batch = bench::noise_batch(size);
    rpg::Repair repair;
    repair.mend(batch);
    return bench::milliseconds([&] { repair.mend(batch); });
  };
  bench::Readings readings;
  while (state.KeepRunning()) readings.add("ratio", time(bench::ten_times_the_batch()) / time({}));
  readings.report(state);
}

BENCHMARK(repair_growth)->Iterations(5)->Unit(benchmark::kSecond);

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
