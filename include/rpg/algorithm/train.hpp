#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <rpg/algorithm/report.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/sampling/collector.hpp>
#include <rpg/sampling/truth.hpp>
#include <type_traits>
#include <utility>

namespace rpg {

/// Where a run stands after an iteration. Only the first three count over the whole run.
struct Progress {
  Index iteration = 0;  ///< From 1.
  Index steps = 0;
  Index episodes = 0;
  double true_return = 0;  ///< The mean uncorrupted return of the batch's episodes.
  Index corrupted_steps = 0;
  double corrupted_cut = 0;   ///< The share of corrupted weight that the filter removed.
  double clean_cut = 0;       ///< The share of clean weight that it removed.
  Index failed_episodes = 0;  ///< Ended by a breakdown of the simulator.
  double collect_seconds = 0;
  double update_seconds = 0;
  Report report{};
};

struct TrainOptions {
  Index steps = 1'000'000;  ///< Training ends with the batch that reaches this many.
};

/// Whatever learns from batches, and has a policy to gather the next one.
template <class A>
concept Agent = requires(A agent, const Batch& batch) {
  agent.policy();
  { agent.update(batch) } -> std::same_as<Report>;
};

/// Takes a `const Progress&`. It returns nothing, or whether to go on.
template <class C>
concept ProgressCallback = std::same_as < std::invoke_result_t<C&, const Progress&>,
void > || std::same_as<std::invoke_result_t<C&, const Progress&>, bool>;

namespace detail {

/// Fills in what takes the truth to know.
inline void grade(Progress& progress, const Truth& truth) {
  const Vector& weights = progress.report.weights;
  require_size("the report's weights", weights.size(), std::ssize(truth.corrupted));
  const auto share_cut = [&](bool corrupted) {
    double removed = 0;
    double total = 0;
    for (Index i = 0; i < weights.size(); ++i) {
      if (truth.corrupted[i] != corrupted) continue;
      removed += 1.0 - weights[i];
      total += 1;
    }
    return total > 0 ? removed / total : 0;
  };
  progress.true_return = truth.returns.mean();
  progress.corrupted_steps = std::count(truth.corrupted.begin(), truth.corrupted.end(), true);
  progress.corrupted_cut = share_cut(true);
  progress.clean_cut = share_cut(false);
  progress.failed_episodes = truth.failed_episodes;
}

template <class A>
using PolicyOf = std::remove_cvref_t<decltype(std::declval<A&>().policy())>;

struct IgnoreProgress {
  void operator()(const Progress& /*progress*/) const {}
};

}  // namespace detail

/// Collects and updates in turn, calling `callback` after each update. Returns the last Progress.
template <Agent A, RolloutSource<detail::PolicyOf<A>> C,
          ProgressCallback Callback = detail::IgnoreProgress>
Progress train(A& agent, C& collector, const TrainOptions& options = {}, Callback&& callback = {}) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  detail::require_in("steps", options.steps, detail::at_least_one);

  Progress progress;
  while (progress.steps < options.steps) {
    const auto started = Clock::now();
    const Rollout rollout = collector.collect(agent.policy());
    const auto collected = Clock::now();
    progress.report = agent.update(rollout.batch);
    progress.update_seconds = Seconds{Clock::now() - collected}.count();
    progress.collect_seconds = Seconds{collected - started}.count();

    ++progress.iteration;
    progress.steps += rollout.batch.steps();
    progress.episodes += rollout.batch.size();
    detail::grade(progress, rollout.truth);

    if constexpr (std::is_void_v<std::invoke_result_t<Callback&, const Progress&>>) {
      callback(std::as_const(progress));
    } else if (!callback(std::as_const(progress))) {
      break;
    }
  }
  return progress;
}

}  // namespace rpg
