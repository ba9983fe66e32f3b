#pragma once

#include <algorithm>
#include <rpg/algorithm/progress.hpp>
#include <rpg/core/errors.hpp>
#include <vector>

namespace rpg {

RPG_INLINE void Progress::serialize(Archive& archive) {
  archive.count("progress.iteration", iteration);
  archive.count("progress.steps", steps);
  archive.count("progress.episodes", episodes);
}

namespace detail {

RPG_INLINE void grade(Progress& progress, const Truth& truth) {
  const Vector& weights = progress.report.weights;
  require_size("the report's weights", weights.size(), std::ssize(truth.corrupted));
  const std::vector<bool>& mended = progress.report.repairs.mended;
  if (!mended.empty()) require_size("the report's repairs", std::ssize(mended), weights.size());
  // The mean of what `measure` gives over the corrupted steps, or over the clean ones.
  const auto mean_over = [&](bool corrupted, const auto& measure) {
    double sum = 0;
    double total = 0;
    for (Index i = 0; i < weights.size(); ++i) {
      if (truth.corrupted[i] != corrupted) continue;
      sum += measure(i);
      total += 1;
    }
    return total > 0 ? sum / total : 0;
  };
  const auto cut = [&](Index i) { return 1.0 - weights[i]; };
  const auto changed = [&](Index i) { return !mended.empty() && mended[i] ? 1.0 : 0.0; };
  progress.true_return = truth.returns.mean();
  progress.corrupted_steps = std::count(truth.corrupted.begin(), truth.corrupted.end(), true);
  progress.corrupted_cut = mean_over(true, cut);
  progress.clean_cut = mean_over(false, cut);
  progress.corrupted_mended = mean_over(true, changed);
  progress.clean_mended = mean_over(false, changed);
  progress.failed_episodes = truth.failed_episodes;
  progress.episode_length =
      static_cast<double>(truth.rewards.size()) / static_cast<double>(truth.returns.size());
  if (truth.cut_by_default > 0 && progress.warning.empty()) {
    progress.warning =
        "An episode was cut short by the default max_episode_steps, and the environment was reset. "
        "If the task goes on for longer, or for ever, set the option continuing.";
  }
}

}  // namespace detail

}  // namespace rpg
