// Gathering batches of 25,000 steps with an untrained policy of the paper's size.

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>

#include "envs/pendulum.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/robot.hpp"
#endif

namespace {

template <rpg::Env E>
void collect_from(const E& env, benchmark::State& state) {
  const rpg::GaussianPolicy policy{env, {.hidden = {64}}};
  rpg::Collector collector{env, {.batch_steps = 25'000, .threads = state.range(0)}};
  rpg::Index steps = 0;
  while (state.KeepRunning()) steps += collector.collect(policy).batch.steps();
  state.counters["steps/s"] = {static_cast<double>(steps), benchmark::Counter::kIsRate};
}

void thread_counts(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("threads")->Arg(1)->Arg(2)->UseRealTime()->Unit(benchmark::kMillisecond);
}

void rollouts_pendulum(benchmark::State& state) { collect_from(envs::Pendulum{}, state); }
BENCHMARK(rollouts_pendulum)->Apply(thread_counts);

#ifdef RPG_WITH_MUJOCO
void rollouts(benchmark::State& state, const char* id) { collect_from(robots::Robot{id}, state); }
BENCHMARK_CAPTURE(rollouts, HalfCheetah, "HalfCheetah-v4")->Apply(thread_counts);
BENCHMARK_CAPTURE(rollouts, Humanoid, "Humanoid-v4")->Apply(thread_counts);
#endif

}  // namespace
