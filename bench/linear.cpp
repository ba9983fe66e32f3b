// The sampler and the regressors, each at two sizes a factor of 10 apart, on one thread.

#include <benchmark/benchmark.h>

#include <rpg/rpg.hpp>

#include "measure.hpp"

namespace {

void sizes(bench::Benchmark* benchmark) {
  benchmark->ArgName("samples")->Arg(10'000)->Arg(100'000)->Unit(benchmark::kMillisecond);
}

void sampler(benchmark::State& state) {
  const rpg::TabularMdp mdp = rpg::gridworld();
  const rpg::SoftmaxPolicy policy{mdp.features()};
  rpg::Sampler source{mdp, {.threads = 1}};
  while (state.KeepRunning()) benchmark::DoNotOptimize(source.collect(policy, state.range(0)));
}
BENCHMARK(sampler)->Apply(sizes);

/// Fits 100 normal features, with a twentieth of the targets multiplied by −100.
template <class R>
void regress(benchmark::State& state, const R& regressor) {
  rpg::Rng rng{1};
  Eigen::MatrixXd x(state.range(0), 100);
  for (double& feature : x.reshaped()) feature = rng.normal();
  Eigen::VectorXd y = x.rowwise().sum();
  for (double& target : y) target += rng.normal();
  y.head(y.size() / 20) *= -100;
  while (state.KeepRunning()) benchmark::DoNotOptimize(regressor.fit(x, y, rng));
}
BENCHMARK_CAPTURE(regress, least_squares, rpg::LeastSquares{})->Apply(sizes);
// One fit, then four rounds of a removal and a fit.
BENCHMARK_CAPTURE(regress, sever_4_rounds,
                  rpg::Sever{rpg::LeastSquares{}, rpg::TrimFraction{.eps = 0.05}})
    ->Apply(sizes);

/// An update from 100,000 samples with one-hot features.
void update_one_hot(benchmark::State& state) {
  const rpg::OneHotFeatures features{state.range(0) / 4, 4};
  rpg::Rng rng{1};
  rpg::QBatch<rpg::Index> batch{.discount = 0.9};
  for (int i = 0; i < 100'000; ++i) {
    batch.samples.push_back({rng.below(features.states()), i % 4, rng.normal()});
  }
  while (state.KeepRunning()) benchmark::DoNotOptimize(rpg::Fpg{features}.update(batch));
}
BENCHMARK(update_one_hot)
    ->ArgName("features")
    ->Arg(100)
    ->Arg(10'000)
    ->Unit(benchmark::kMillisecond);

}  // namespace
