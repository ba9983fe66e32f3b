// SAC's steps per second on HalfCheetah, with the defences on.

#ifdef RPG_WITH_MUJOCO

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>

#include "measure.hpp"
#include "mujoco/robot.hpp"

namespace {

/// Each round is one episode of 1,000 steps with as many gradient steps, after the warm-up.
void sac_speed(benchmark::State& state, rpg::Index width, rpg::Index minibatch,
               rpg::Index policy_delay) {
  const robots::Robot env{"HalfCheetah-v4"};
  const rpg::SquashedGaussianPolicy policy{
      env, {.hidden = {width, width}, .activation = rpg::Activation::relu}};
  rpg::Sac agent{policy,
                 {.policy_delay = policy_delay,
                  .minibatch = minibatch,
                  .critic = {.hidden = {width, width}},
                  .threads = 2}};
  rpg::Collector collector{env, {.batch_steps = 1000, .threads = 1}};
  agent.remember(collector.collect(agent.policy()).batch);

  bench::Readings readings;
  while (state.KeepRunning()) {
    const double milliseconds =
        bench::milliseconds([&] { agent.update(collector.collect(agent.policy()).batch); });
    readings.add("steps_per_second", 1e6 / milliseconds);
  }
  readings.report(state);
}

/// The milliseconds for a step when each is a batch of its own, with all defences and with fewer.
/// A round is one episode.
void sac_single_steps(benchmark::State& state) {
  const robots::Robot env{"HalfCheetah-v4"};
  const rpg::SquashedGaussianPolicy policy{
      env, {.hidden = {128, 128}, .activation = rpg::Activation::relu}};
  const rpg::SacOptions options{.minibatch = 128, .critic = {.hidden = {128, 128}}, .threads = 1};
  rpg::Sac defended{policy, options};
  rpg::Sac no_repair{policy, rpg::EpisodeGuard{{.repair = false}}, options};
  rpg::Sac no_filter{policy, rpg::NoFilter{}, options};
  rpg::Collector collector{env, {.batch_steps = 1000, .threads = 1}};

  while (state.KeepRunning()) {
    const rpg::Episode episode = collector.collect(defended.policy()).batch[0];
    const auto time = [&](const char* name, auto& agent) {
      const double total = bench::milliseconds([&] {
        for (rpg::Index t = 0; t < episode.steps(); ++t) {
          agent.update(
              rpg::Batch{{rpg::Episode{episode.observations.middleCols(t, 2),
                                       episode.actions.col(t), episode.rewards.segment(t, 1)}}});
        }
      });
      state.counters[name].value += total / static_cast<double>(episode.steps());
      state.counters[name].flags = benchmark::Counter::kAvgIterations;
    };
    time("defended", defended);
    time("no_repair", no_repair);
    time("no_filter", no_filter);
  }
}

BENCHMARK(sac_single_steps)->Apply(bench::rounds<8>);

// Stable-Baselines3 has a policy delay of 1, and by default the larger sizes.
BENCHMARK_CAPTURE(sac_speed, large, 256, 256, 1)->Apply(bench::rounds<3>);
BENCHMARK_CAPTURE(sac_speed, small, 128, 128, 1)->Apply(bench::rounds<3>);
BENCHMARK_CAPTURE(sac_speed, delayed, 128, 128, 2)->Apply(bench::rounds<3>);

}  // namespace

#endif
