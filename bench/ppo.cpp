// PPO where the environment costs next to nothing, and the speed of one minibatch.

#include <benchmark/benchmark.h>

#include <cmath>
#include <cstdint>
#include <rpg/rpg.hpp>

#include "envs/pendulum.hpp"
#include "measure.hpp"
#include "noise.hpp"

namespace {

struct Trained {
  double seconds;
  double mean_return;
};

/// The settings are those of RLtools' Pendulum benchmark: 74 × 4,096 steps.
Trained train_pendulum(rpg::Activation activation, bool repair, rpg::Index threads,
                       std::uint64_t seed) {
  const envs::Pendulum env;
  rpg::Ppo agent{
      rpg::GaussianPolicy{env, {.seed = seed, .activation = activation}, {.log_std = std::log(2.)}},
      rpg::EpisodeGuard{{.repair = repair}},
      {.discount = 0.9,
       .epochs = 2,
       .minibatch = 256,
       .learning_rate = 1e-3,
       .critic = {.epochs = 2, .minibatch = 256, .activation = activation},
       .seed = seed,
       .threads = threads}};
  rpg::Collector collector{env, {.batch_steps = 4096, .seed = seed, .threads = threads}};
  const double time = bench::milliseconds([&] { rpg::train(agent, collector, {303'104}); });
  return {time / 1000, rpg::evaluate(env, agent.policy(), {.episodes = 1000}).mean()};
}

/// Medians over seeds 1, 2, 3 and so on.
void pendulum(benchmark::State& state, rpg::Activation activation, bool repair) {
  bench::Readings readings;
  for (std::uint64_t seed = 1; state.KeepRunning(); ++seed) {
    const Trained alone = train_pendulum(activation, repair, 1, seed);
    const Trained paired = train_pendulum(activation, repair, 2, seed);
    readings.add("return", alone.mean_return);
    readings.add("one_thread", alone.seconds);
    readings.add("two_threads", paired.seconds);
    readings.add("ratio", alone.seconds / paired.seconds);
  }
  readings.report(state);
}

/// GFLOP/s of a minibatch's forward and backward pass through two layers of 256 units, and of
/// Eigen's product of 1024 × 1024 floats.
void minibatch_speed(benchmark::State& state, rpg::Activation activation) {
  constexpr rpg::Index inputs = 17;
  constexpr rpg::Index width = 256;
  constexpr rpg::Index outputs = 6;
  constexpr rpg::Index steps = 256;
  constexpr rpg::Index repeats = 20;
  rpg::Rng rng{1};
  const rpg::detail::Mlp network{inputs, {width, width}, outputs, activation};
  const rpg::Vector parameters = network.initial_parameters(rng);
  const rpg::Matrix minibatch = bench::noise(inputs, steps, rng);
  const rpg::Matrix errors = bench::noise(outputs, steps, rng);
  const rpg::Matrix square = bench::noise(1024, 1024, rng);
  rpg::Matrix product = square;
  rpg::Vector gradient;
  rpg::detail::Mlp::Pass pass;

  // A weight is in three products, but one of the first layer only in two.
  constexpr double flops = 2.0 * repeats * steps * width * (2 * inputs + 3 * width + 3 * outputs);
  bench::Readings readings;
  while (state.KeepRunning()) {
    const double ours = bench::milliseconds([&] {
      for (rpg::Index i = 0; i < repeats; ++i) {
        network.forward(parameters, minibatch, pass);
        pass.errors.back() = errors;
        network.add_gradient(parameters, minibatch, pass, gradient.setZero(network.size()));
      }
    });
    const double eigens = bench::milliseconds([&] { product.noalias() = square * square; });
    const double speed = readings.add("rpg", flops / ours / 1e6);
    readings.add("ratio", speed / readings.add("eigen", 2 * std::pow(1024, 3) / eigens / 1e6));
  }
  readings.report(state);
}

BENCHMARK_CAPTURE(pendulum, relu_without_repair, rpg::Activation::relu, false)
    ->Apply(bench::rounds<9>);
BENCHMARK_CAPTURE(pendulum, tanh_with_repair, rpg::Activation::tanh, true)->Apply(bench::rounds<9>);
BENCHMARK_CAPTURE(minibatch_speed, tanh, rpg::Activation::tanh)->Apply(bench::rounds<31>);
BENCHMARK_CAPTURE(minibatch_speed, relu, rpg::Activation::relu)->Apply(bench::rounds<31>);
BENCHMARK_CAPTURE(minibatch_speed, elu, rpg::Activation::elu)->Apply(bench::rounds<31>);

}  // namespace
