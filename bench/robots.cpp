// Real training on the six robots. Each line gives medians over a run's first batches, in
// milliseconds, under the paper's `flip-steps` attack.

#ifdef RPG_WITH_MUJOCO

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>
#include <string>

#include "dense.hpp"
#include "measure.hpp"
#include "physics.hpp"
#include "run.hpp"

namespace {

using bench::large_batch;
using bench::milliseconds;
using bench::Run;

/// `ratio` is an iteration over bare physics.
void iteration(benchmark::State& state, const std::string& robot, const std::string& preset) {
  Run run{robot, preset, 2, large_batch};
  bench::Readings readings;
  run.agent.update(run.collect());
  while (state.KeepRunning()) {
    const rpg::Index first_episode = run.collector.adversary().budget().episodes();
    std::optional<rpg::Batch> batch;
    const double collect = readings.add("collect", milliseconds([&] { batch = run.collect(); }));
    const double physics = readings.add(
        "physics", bench::bare_physics(run.env, *batch, run.s.collector, first_episode));
    const double update = readings.add("update", milliseconds([&] { run.agent.update(*batch); }));
    readings.add("ratio", (collect + update) / physics);
  }
  readings.report(state);
}

/// Scores and filter, both ways. `same_cuts` is the share of the cut steps that they agree on.
void dense_baseline(benchmark::State& state, const std::string& robot) {
  Run run{robot, "paper", 2, large_batch};
  const rpg::GaussianPolicy& policy = run.agent.policy();
  if (!bench::fits_in_memory(8.0 * large_batch * static_cast<double>(policy.parameters().size())))
    return state.SkipWithError("the matrix does not fit in memory");
  run.agent.update(run.collect());
  const rpg::Batch batch = run.collect();
  rpg::detail::ThreadPool pool{2};
  rpg::detail::Samples samples;
  samples.assign(batch, policy, {batch.observation_size(), {}, 0}, {0.995, 0.97, 1}, pool);

  bench::Readings readings;
  rpg::detail::ScoreBuffers buffers;
  const auto factored = [&] {
    const rpg::Scores scores{policy, samples.inputs, samples.actions, pool, buffers};
    rpg::Verdict verdict{batch};
    rpg::FilteredCg{}.inspect({batch, samples.advantages, samples.values, 0, scores, {}}, verdict);
    return Eigen::ArrayXd{1 - verdict.weights().array().cast<double>()};
  };
  const Eigen::ArrayXd cut = factored();
  while (state.KeepRunning()) {
    Eigen::ArrayXd kept;
    const double dense = readings.add(
        "dense", milliseconds([&] {
          kept = bench::DenseFilter{policy, samples.inputs, samples.actions, pool}.keep(
              samples.advantages, {}, {});
        }));
    readings.add("ratio", dense / readings.add("rpg", milliseconds(factored)));
    const double same_cuts = readings.add("same_cuts", (cut * (1 - kept)).sum() / cut.sum());
    if (!(same_cuts > 0.9)) return state.SkipWithError("the two filters cut different steps");
  }
  readings.report(state);
}

/// Whole iterations with the tuned preset. Both runs take the same steps.
void two_threads(benchmark::State& state, const std::string& robot, rpg::Index batch_steps) {
  Run one{robot, "tuned", 1, batch_steps};
  Run two{robot, "tuned", 2, batch_steps};
  const auto iterate = [](Run& run) {
    return milliseconds([&] { run.agent.update(run.collect()); });
  };
  bench::Readings readings;
  while (state.KeepRunning()) {
    const double alone = readings.add("one", iterate(one));
    readings.add("ratio", alone / readings.add("two", iterate(two)));
  }
  readings.report(state);
}

const bool registered = [] {
  const auto add = [](const std::string& name, int rounds, const auto&... call) {
    benchmark::RegisterBenchmark(name.c_str(), call...)
        ->Iterations(rounds)
        ->Unit(benchmark::kSecond);
  };
  for (const std::string robot : bench::robot_names) {
    const bool heavy = robot == "Ant" || robot == "Humanoid";
    add("iteration/" + robot + "/tuned", heavy ? 5 : 7, iteration, robot, "tuned");
    add("iteration/" + robot + "/paper", heavy ? 5 : 7, iteration, robot, "paper");
    add("dense_baseline/" + robot, heavy ? 1 : 3, dense_baseline, robot);
    add("two_threads/" + robot + "/25000", heavy ? 3 : 7, two_threads, robot, large_batch);
    add("two_threads/" + robot + "/preset", heavy ? 9 : 25, two_threads, robot, 0);
  }
  return true;
}();

}  // namespace

#endif
