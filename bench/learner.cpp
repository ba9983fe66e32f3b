// How fast the update is on two threads, and how its time grows.

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>
#include <vector>

#include "measure.hpp"
#include "noise.hpp"

namespace {

using bench::noise;
using bench::Size;

/// The milliseconds of one update, by a learner whose buffers exist.
template <rpg::Filter F>
double update_time(const Size& size) {
  const rpg::Batch batch = bench::noise_batch(size);
  rpg::Trpo agent{size.policy(), F{}, {.threads = 2}};
  agent.examine(batch, [](const rpg::Evidence& evidence) {
    evidence.scores.transpose_times(rpg::Vector::Ones(evidence.batch.steps()));
  });
  return bench::milliseconds([&] { agent.update(batch); });
}

void time_growth(benchmark::State& state, const Size& large) {
  bench::Readings readings;
  while (state.KeepRunning()) {
    readings.add("fpg", update_time<rpg::FilteredCg>(large) / update_time<rpg::FilteredCg>({}));
    readings.add("guard",
                 update_time<rpg::EpisodeGuard>(large) / update_time<rpg::EpisodeGuard>({}));
  }
  readings.report(state);
}

/// GFLOP/s of the Fisher product, and of Eigen's product of 1024 × 1024 floats on each thread.
void fisher_speed(benchmark::State& state, const Size& size) {
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy = size.policy();
  const rpg::Matrix inputs = noise(size.observation, size.steps, rng);
  const rpg::Matrix actions = noise(size.action, size.steps, rng);
  const rpg::Vector weights = rpg::Vector::Ones(size.steps);
  rpg::detail::ThreadPool pool{2};
  rpg::detail::ScoreBuffers buffers;
  const rpg::Scores scores{policy, inputs, actions, pool, buffers};
  const rpg::Matrix square = noise(1024, 1024, rng);
  std::vector<rpg::Matrix> products(pool.size(), square);

  bench::Readings readings;
  const auto speed = [&](const char* name, rpg::Index flops, const auto& work) {
    return readings.add(name, static_cast<double>(flops) / bench::milliseconds(work) / 1e6);
  };
  while (state.KeepRunning()) {
    const double fisher = speed("fisher", 4 * size.steps * scores.parameters(), [&] {
      benchmark::DoNotOptimize(scores.gram_times(weights, policy.parameters()));
    });
    const double eigen = speed("eigen", pool.size() * 2 * square.size() * square.rows(), [&] {
      pool.run(pool.size(),
               [&](rpg::Index i, rpg::Index) { products[i].noalias() = square * square; });
    });
    readings.add("ratio", fisher / eigen);
  }
  readings.report(state);
}

BENCHMARK_CAPTURE(fisher_speed, HalfCheetah, Size{})->Apply(bench::rounds<51>);
BENCHMARK_CAPTURE(fisher_speed, Humanoid, Size{376, 17})->Apply(bench::rounds<51>);
BENCHMARK_CAPTURE(time_growth, batch, bench::ten_times_the_batch())->Apply(bench::rounds<5>);
BENCHMARK_CAPTURE(time_growth, parameters, bench::ten_times_the_parameters())
    ->Apply(bench::rounds<5>);

}  // namespace
