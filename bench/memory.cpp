// Peak memory in megabytes, each reading from a process of its own. A child starts with what its
// parent holds, so these come before the other benchmarks.

#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <functional>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <stdexcept>
#include <string>

#include "measure.hpp"
#include "noise.hpp"
#ifdef RPG_WITH_MUJOCO
#include "run.hpp"
#endif

namespace {

double peak_megabytes(const std::function<void()>& work) {
  const pid_t child = fork();
  if (child == 0) {
    work();
    _exit(0);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) != child || status != 0)
    throw std::runtime_error("the measured process failed");
#ifdef __APPLE__
  constexpr double unit = 1;
#else
  constexpr double unit = 1024;
#endif
  return static_cast<double>(usage.ru_maxrss) * unit / 1e6;
}

/// The batch counts.
template <rpg::Filter F>
double update_memory(const bench::Size& size) {
  return peak_megabytes([&] {
    rpg::Trpo{size.policy(), F{}, {.threads = 2}}.update(bench::noise_batch(size));
  });
}

void memory_growth(benchmark::State& state, const bench::Size& large) {
  const double idle = peak_megabytes([] {});
  const auto growth = [&](const auto& memory) {
    return (memory(large) - idle) / (memory({}) - idle);
  };
  while (state.KeepRunning()) {
    state.counters["fpg"] = growth(update_memory<rpg::FilteredCg>);
    state.counters["guard"] = growth(update_memory<rpg::EpisodeGuard>);
  }
}

/// The seconds include making the batch and the learner.
void million_parameters(benchmark::State& state) {
  const bench::Size size{376, 17, {824, 824}};
  const auto measure = [&](const std::string& name, const auto& memory) {
    state.counters[name + "_seconds"] =
        bench::milliseconds([&] { state.counters[name + "_MB"] = memory(size); }) / 1000;
  };
  while (state.KeepRunning()) {
    measure("fpg", update_memory<rpg::FilteredCg>);
    measure("guard", update_memory<rpg::EpisodeGuard>);
  }
  state.counters["parameters"] = static_cast<double>(size.policy().parameters().size());
}

/// SAC with the default options and HalfCheetah's sizes, once its buffer has overflowed. It updates
/// and saves. The time is that of a second save, which is made in this process.
void full_replay_buffer(benchmark::State& state) {
  const bench::Size size;
  const rpg::SacOptions options{.threads = 2};
  const auto path = std::filesystem::temp_directory_path() / ("rpg-" + std::to_string(getpid()));
  const auto fill_and_save = [&] {
    const rpg::Batch batch = bench::noise_batch(size);
    rpg::Sac agent{
        rpg::SquashedGaussianPolicy{rpg::Box{size.observation}, rpg::Box{size.action, -1, 1}},
        options};
    for (rpg::Index steps = 0; steps <= options.buffer_steps; steps += batch.steps())
      agent.remember(batch);
    agent.learn(10);
    return bench::milliseconds([&] { rpg::io::Checkpoint{agent}.save(path); }) / 1000;
  };
  while (state.KeepRunning()) {
    state.counters["peak_MB"] = peak_megabytes(fill_and_save);
    state.counters["save_seconds"] = fill_and_save();
    state.counters["file_MB"] = static_cast<double>(std::filesystem::file_size(path)) / 1e6;
  }
  std::filesystem::remove(path);
}

void once(bench::Benchmark* benchmark) { benchmark->Iterations(1)->Unit(benchmark::kSecond); }

#ifdef RPG_WITH_MUJOCO
/// Over the first two iterations of each preset, with batches of 25,000 steps.
void robot_memory(benchmark::State& state, const std::string& robot) {
  while (state.KeepRunning()) {
    for (const std::string preset : {"tuned", "paper"}) {
      state.counters[preset] = peak_megabytes([&] {
        bench::Run run{robot, preset, 2, bench::large_batch};
        for (int i = 0; i < 2; ++i) run.agent.update(run.collect());
      });
    }
  }
}

const bool robot_memory_registered = [] {
  for (const std::string robot : bench::robot_names)
    benchmark::RegisterBenchmark(("memory/" + robot).c_str(), robot_memory, robot)->Apply(once);
  return true;
}();
#endif

BENCHMARK_CAPTURE(memory_growth, batch, bench::ten_times_the_batch())->Apply(once);
BENCHMARK_CAPTURE(memory_growth, parameters, bench::ten_times_the_parameters())->Apply(once);
BENCHMARK(million_parameters)->Apply(once);
BENCHMARK(full_replay_buffer)->Apply(once);  // Last, since it makes this process grow.

}  // namespace
