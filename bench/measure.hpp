#pragma once

#include <benchmark/benchmark.h>
#include <unistd.h>

#include <chrono>
#include <map>
#include <rpg/math/location_scale.hpp>
#include <string>
#include <type_traits>
#include <vector>

namespace bench {

template <class Work>
double milliseconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>{std::chrono::steady_clock::now() - start}
      .count();
}

/// Google Benchmark's class of that name, whose namespace depends on the version.
using Benchmark = std::remove_pointer_t<decltype(benchmark::RegisterBenchmark(
    "", static_cast<void (*)(benchmark::State&)>(nullptr)))>;

template <int Count>
void rounds(Benchmark* benchmark) {
  benchmark->Iterations(Count)->Unit(benchmark::kSecond);
}

inline bool fits_in_memory(double bytes) {
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  return 2 * bytes < pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// Readings by name. Their medians become the benchmark's counters, so a ratio is best taken within
/// each round, where both sides meet the same noise.
class Readings {
 public:
  double add(const std::string& name, double value) { return all_[name].emplace_back(value); }

  void report(benchmark::State& state) const {
    for (const auto& [name, values] : all_) state.counters[name] = rpg::detail::median(values);
  }

 private:
  std::map<std::string, std::vector<double>> all_;
};

}  // namespace bench
