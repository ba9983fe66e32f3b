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

// Stable-Baselines3 has a policy delay of 1, and by default the larger sizes.
BENCHMARK_CAPTURE(sac_speed, large, 256, 256, 1)->Apply(bench::rounds<3>);
BENCHMARK_CAPTURE(sac_speed, small, 128, 128, 1)->Apply(bench::rounds<3>);
BENCHMARK_CAPTURE(sac_speed, preset, 128, 128, 2)->Apply(bench::rounds<3>);

}  // namespace

#endif
