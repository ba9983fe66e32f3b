#pragma once

#include <chrono>
#include <concepts>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/watchdog.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/sampling/truth.hpp>
#include <string>
#include <type_traits>
#include <utility>

namespace rpg {

/// Where a run stands after an iteration. Only the first three count over the whole run.
struct Progress {
  Index iteration = 0;  ///< It counts from 1.
  Index steps = 0;
  Index episodes = 0;
  double true_return = 0;  ///< The mean uncorrupted return of the batch's episodes.
  Index corrupted_steps = 0;
  double corrupted_cut = 0;   ///< The share of corrupted weight that the filter removed.
  double clean_cut = 0;       ///< The share of clean weight that the filter removed.
  Index failed_episodes = 0;  ///< The episodes that a breakdown of the simulator ended.
  double collect_seconds = 0;
  double update_seconds = 0;
  Report report{};
  double corrupted_mended = 0;  ///< The share of the corrupted steps that repair changed.
  double clean_mended = 0;      ///< The share of the clean steps that repair changed.
  /// The report's warning, or else the likely cause if training has not worked for several batches.
  std::string warning{};
  double episode_length = 0;  ///< The mean steps of the batch's episodes, or of its stretches.

  /// The three counts, which are all that `train` needs to carry on.
  void serialize(Archive& archive);
};

namespace detail {
template <class T>
concept VoidOrBool = std::same_as<T, void> || std::same_as<T, bool>;
}  // namespace detail

/// Takes a `const Progress&`. It returns nothing, or whether to go on.
template <class C>
concept ProgressCallback = requires(C callback, const Progress& progress) {
  { callback(progress) } -> detail::VoidOrBool;
};

namespace detail {

struct IgnoreProgress {
  void operator()(const Progress& /*progress*/) const {}
};

/// Fills in the figures that need the truth, such as the share of the corruption that was cut.
void grade(Progress& progress, const Truth& truth);

/// Stands between a learner's batches and their truth: it times, grades and reports each iteration.
template <class Callback>
class Monitor {
 public:
  explicit Monitor(Callback& callback, Progress from = {}, Watchdog watchdog = {})
      : callback_{callback}, progress_{std::move(from)}, watchdog_{std::move(watchdog)} {}

  /// False once the callback has asked to stop.
  bool running() const { return running_; }
  const Progress& progress() const { return progress_; }

  /// collect() gives a batch and its truth; update(batch) gives a Report.
  template <class Collect, class Update>
  void iterate(const Collect& collect, const Update& update) {
    using Clock = std::chrono::steady_clock;
    using Seconds = std::chrono::duration<double>;
    const auto started = Clock::now();
    const auto [batch, truth] = collect();
    const auto collected = Clock::now();
    progress_.report = update(batch);
    progress_.update_seconds = Seconds{Clock::now() - collected}.count();
    progress_.collect_seconds = Seconds{collected - started}.count();

    ++progress_.iteration;
    progress_.steps += truth.rewards.size();
    progress_.episodes += truth.returns.size();
    progress_.warning = watchdog_.observe(batch, progress_.report);
    grade(progress_, truth);
    if (!progress_.report.warning.empty()) progress_.warning = progress_.report.warning;

    if constexpr (std::is_void_v<std::invoke_result_t<Callback&, const Progress&>>) {
      callback_(progress());
    } else {
      running_ = callback_(progress());
    }
  }

 private:
  Callback& callback_;
  Progress progress_;
  Watchdog watchdog_;
  bool running_ = true;
};

}  // namespace detail
}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/algorithm/progress.ipp>
#endif
