// The score products and the filter, on 25,000 steps with the paper's network. The arguments are
// the sizes of HalfCheetah and of Humanoid.

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>

namespace {

/// A batch of normal noise, with its scores. One advantage in a hundred is wild.
struct Workload {
  static constexpr rpg::Index steps = 25'000;

  explicit Workload(const benchmark::State& state)
      : policy{rpg::Box{state.range(0)},
               rpg::Box{state.range(1)},
               {.hidden = {64}},
               {.log_std = 0, .learn_std = false}},
        inputs{noise(state.range(0), steps)},
        actions{noise(state.range(1), steps)},
        advantages{noise(steps, 1).cast<double>()},
        pool{state.range(2)},
        scores{policy, inputs, actions, pool, buffers} {
    advantages.head(steps / 100) *= -64;
  }

  rpg::Matrix noise(rpg::Index rows, rpg::Index columns) {
    rpg::Matrix result(rows, columns);
    std::generate_n(result.data(), result.size(), [&] { return rng.normal(); });
    return result;
  }

  /// Reports the speed, for `products` products with G in each iteration.
  void count_flops(benchmark::State& state, double products) const {
    state.counters["FLOP/s"] = {products * 2 * steps * static_cast<double>(scores.parameters()),
                                benchmark::Counter::kIsIterationInvariantRate};
  }

  rpg::Rng rng{1};
  rpg::GaussianPolicy policy;
  rpg::Matrix inputs;
  rpg::Matrix actions;
  Eigen::VectorXd advantages;
  rpg::Vector per_step = noise(steps, 1);
  rpg::detail::ThreadPool pool;
  rpg::detail::ScoreBuffers buffers;
  rpg::Scores scores;
};

void scores_times(benchmark::State& state) {
  const Workload w{state};
  while (state.KeepRunning()) benchmark::DoNotOptimize(w.scores.times(w.policy.parameters()));
  w.count_flops(state, 1);
}

void scores_transpose_times(benchmark::State& state) {
  const Workload w{state};
  while (state.KeepRunning()) benchmark::DoNotOptimize(w.scores.transpose_times(w.per_step));
  w.count_flops(state, 1);
}

void fisher_product(benchmark::State& state) {
  const Workload w{state};
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(w.scores.gram_times(w.per_step, w.policy.parameters()));
  }
  w.count_flops(state, 2);
}

void filtered_cg(benchmark::State& state) {
  Workload w{state};
  const rpg::Batch batch{
      {{w.noise(w.inputs.rows(), Workload::steps + 1), w.actions, w.advantages}}};
  while (state.KeepRunning()) {
    rpg::Verdict verdict{batch};
    rpg::FilteredCg{}.inspect({batch, w.advantages, w.advantages, 0, w.scores, {}}, verdict);
    benchmark::DoNotOptimize(verdict);
  }
}

/// On 25 episodes of 1,000 steps.
void episode_guard(benchmark::State& state) {
  Workload w{state};
  std::vector<rpg::Episode> episodes(25);
  for (rpg::Episode& episode : episodes) {
    episode = {w.noise(w.inputs.rows(), 1001), w.actions.leftCols(1000),
               w.noise(1000, 1).cast<double>()};
  }
  const rpg::Batch batch{episodes};
  rpg::EpisodeGuard guard;
  while (state.KeepRunning()) {
    rpg::Verdict verdict{batch};
    guard.inspect({batch, w.advantages, w.advantages, 0, w.scores, {}}, verdict);
    benchmark::DoNotOptimize(verdict);
  }
}

void robot_sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"obs", "act", "threads"})->UseRealTime()->Unit(benchmark::kMillisecond);
  for (const int threads : {1, 2}) benchmark->Args({17, 6, threads});
  for (const int threads : {1, 2}) benchmark->Args({376, 17, threads});
}

}  // namespace

BENCHMARK(scores_times)->Apply(robot_sizes);
BENCHMARK(scores_transpose_times)->Apply(robot_sizes);
BENCHMARK(fisher_product)->Apply(robot_sizes);
BENCHMARK(filtered_cg)->Apply(robot_sizes);
BENCHMARK(episode_guard)->Apply(robot_sizes);
