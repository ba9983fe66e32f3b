// What EpisodeGuard adds to an iteration of real training with the tuned preset. Each batch is
// learnt twice from the same state, with the guard and without.

#ifdef RPG_WITH_MUJOCO

#include <benchmark/benchmark.h>

#include <chrono>
#include <rpg/rpg.hpp>

#include "measure.hpp"
#include "mujoco/robot.hpp"
#include "setup/presets.hpp"

namespace {

struct SwitchedGuard {
  const bool* on;
  rpg::EpisodeGuard guard{};

  void inspect(const rpg::Evidence& evidence, rpg::Verdict& verdict) {
    if (*on) guard.inspect(evidence, verdict);
  }
};

void guard_cost(benchmark::State& state, const char* id) {
  setup::Settings s;
  setup::apply_preset("tuned", id, s);
  s.trpo.threads = s.collector.threads = state.range(0);
  const robots::Robot env{id};
  bool on = true;
  rpg::Trpo agent{rpg::GaussianPolicy{env, s.network, s.gaussian}, SwitchedGuard{&on}, s.trpo};
  rpg::Collector collector{env, s.collector};

  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double> guarded{};
  std::chrono::duration<double> plain{};
  while (state.KeepRunning()) {
    auto start = Clock::now();
    const rpg::Batch batch = collector.collect(agent.policy()).batch;
    const auto collecting = Clock::now() - start;
    const auto before = agent;
    for (const bool guard : {false, true}) {
      on = guard;
      agent = before;
      start = Clock::now();
      agent.update(batch);
      (guard ? guarded : plain) += collecting + (Clock::now() - start);
    }
  }
  state.counters["guarded/plain"] = guarded / plain;
}

void first_batches(bench::Benchmark* benchmark) {
  benchmark->ArgName("threads")->Arg(1)->Arg(2)->Iterations(40)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(guard_cost, HalfCheetah, "HalfCheetah-v4")->Apply(first_batches);
BENCHMARK_CAPTURE(guard_cost, Hopper, "Hopper-v4")->Apply(first_batches);

}  // namespace

#endif
