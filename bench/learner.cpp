// How the update grows, on batches of noise with the sizes of the robots. Times are medians in
// milliseconds, on two threads.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <rpg/rpg.hpp>
#include <string>
#include <vector>

#include "measure.hpp"

namespace {

struct Size {
  rpg::Index observation;
  rpg::Index action;
  std::vector<rpg::Index> hidden;
  rpg::Index steps = 25'000;

  rpg::GaussianPolicy policy() const {
    return {rpg::Box{observation}, rpg::Box{action}, {.hidden = hidden}, {.log_std = 0}};
  }
};

rpg::Matrix noise(rpg::Index rows, rpg::Index columns, rpg::Rng& rng) {
  rpg::Matrix result(rows, columns);
  std::generate_n(result.data(), result.size(), [&] { return rng.normal(); });
  return result;
}

/// Episodes of 250 steps, of which one in a hundred has wild rewards.
rpg::Batch noise_batch(const Size& size) {
  constexpr rpg::Index length = 250;
  rpg::Rng rng{1};
  std::vector<rpg::Episode> episodes(size.steps / length);
  for (rpg::Index e = 0; e < std::ssize(episodes); ++e) {
    episodes[e] = {noise(size.observation, length + 1, rng), noise(size.action, length, rng),
                   (e % 100 == 0 ? -64 : 1) * noise(length, 1, rng).cast<double>()};
  }
  return rpg::Batch{std::move(episodes)};
}

struct Cost {
  double milliseconds = 0;
  double megabytes = 0;  ///< Beyond what the process held before; the batch counts.
};

/// Of one update, by a learner whose buffers exist.
template <rpg::Filter F>
Cost filtered_update(const Size& size) {
  Cost cost;
  const double before = bench::peak_megabytes([] {});
  cost.megabytes = bench::peak_megabytes([&] {
    const rpg::Batch batch = noise_batch(size);
    rpg::Trpo agent{size.policy(), F{}, {.threads = 2}};
    agent.examine(batch, [](const rpg::Evidence& /*evidence*/) {});
    cost.milliseconds = bench::milliseconds([&] { agent.update(batch); });
  });
  cost.megabytes -= before;
  return cost;
}

void ten_times(benchmark::State& state, const Size& small, const Size& large) {
  bench::Readings readings;
  const auto compare = [&](const std::string& name, const auto& update) {
    const Cost base = update(small);
    const Cost grown = update(large);
    readings.add(name + "_time", grown.milliseconds / base.milliseconds);
    readings.add(name + "_memory", grown.megabytes / base.megabytes);
  };
  while (state.KeepRunning()) {
    compare("fpg", filtered_update<rpg::FilteredCg>);
    compare("guard", filtered_update<rpg::EpisodeGuard>);
  }
  readings.report(state);
}

void million_parameters(benchmark::State& state) {
  const Size size{376, 17, {824, 824}};
  while (state.KeepRunning()) {
    const Cost cost = filtered_update<rpg::FilteredCg>(size);
    state.counters["fpg"] = cost.milliseconds;
    state.counters["MB"] = cost.megabytes;
    state.counters["guard"] = filtered_update<rpg::EpisodeGuard>(size).milliseconds;
  }
  state.counters["parameters"] = static_cast<double>(size.policy().parameters().size());
}

/// GFLOP/s of the Fisher product, and of Eigen's product of 1024 × 1024 floats on each thread.
void fisher_speed(benchmark::State& state, const Size& size) {
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy = size.policy();
  const rpg::Matrix inputs = noise(size.observation, size.steps, rng);
  const rpg::Vector weights = rpg::Vector::Ones(size.steps);
  rpg::detail::ThreadPool pool{2};
  rpg::detail::ScoreBuffers buffers;
  const rpg::Scores scores{policy, inputs, noise(size.action, size.steps, rng), pool, buffers};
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

template <int Count>
void rounds(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(Count)->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(fisher_speed, HalfCheetah, Size{17, 6, {64, 64}})->Apply(rounds<51>);
BENCHMARK_CAPTURE(fisher_speed, Humanoid, Size{376, 17, {64, 64}})->Apply(rounds<51>);
BENCHMARK_CAPTURE(ten_times, batch, Size{17, 6, {64, 64}}, Size{17, 6, {64, 64}, 250'000})
    ->Apply(rounds<5>);
BENCHMARK_CAPTURE(ten_times, parameters, Size{17, 6, {64, 64}}, Size{17, 6, {227, 227}})
    ->Apply(rounds<5>);
BENCHMARK(million_parameters)->Apply(rounds<1>);

}  // namespace
