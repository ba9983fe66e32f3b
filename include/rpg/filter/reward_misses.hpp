#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/filter/episode_stats.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/repair/doubts.hpp>
#include <rpg/repair/options.hpp>
#include <vector>

namespace rpg::detail {

/// How far the rewards of some episodes lie from what was expected. A reward's miss is its distance
/// from the band, or from an interval round repair's prediction r̂, whichever is more. That interval
/// reaches at least one usual `deviation`, and |r̂ − μ|, since a model errs most in rare states.
struct RewardMisses {
  RewardMisses(const Batch& batch, const std::vector<EpisodeStats>& episodes, RewardRange band,
               double deviation, const Doubts* doubts)
      : sums{Eigen::ArrayXd::Zero(std::ssize(episodes))},
        plausible_sums{sums},
        expected_pulls{sums} {
    const bool has_model = doubts != nullptr && doubts->predictions.size() > 0;
    const double centre = median_of(episodes, [](const Profile& p) { return p.reward.centre[0]; });
    common_rate = sums.size() > 1 ? HUGE_VAL : 0;
    for (Index i = 0; i < sums.size(); ++i) {
      const Index e = episodes[i].episode;
      Index count = 0;
      double within_band = 0;
      double expected_pull = 0;
      for (Index t = 0; t < batch[e].steps(); ++t) {
        const double reward = batch[e].rewards[t];
        double miss = std::max({0.0, band.low - reward, reward - band.high});
        if (has_model) {
          const double prediction = doubts->predictions[batch.first_step(e) + t];
          const double tolerance =
              std::max({doubts->threshold, deviation, std::abs(prediction - centre)});
          miss = std::max(miss, std::abs(reward - prediction) - tolerance);
        }
        sums[i] += miss;
        expected_pull += std::max(0.0, std::abs(reward - centre) - miss);
        within_band += band.contains(reward) ? miss : 0;
        count += miss > (has_model ? doubts->real_size : 0) ? 1 : 0;
      }
      common_rate = std::min(common_rate, within_band / static_cast<double>(batch[e].steps()));
      const bool is_sparse = count <= std::max<Index>(2, batch[e].steps() / 10);
      if (is_sparse || episodes[i].is_novel) plausible_sums[i] = sums[i];
      if (!is_sparse && episodes[i].is_novel) expected_pulls[i] = expected_pull;
    }
  }

  /// The deviation σ of the rewards in the episodes whose misses are `believed`. It
  /// is their RMS if episodes terminate, since a constant reward then matters, or if σ would be 0.
  double reward_scale(const Batch& batch, const std::vector<EpisodeStats>& episodes,
                      double believed) const {
    if (sums.minCoeff() > believed) return 0;
    Vector counted = Vector::Zero(batch.steps());
    bool any_terminated = false;
    for (Index i = 0; i < sums.size(); ++i) {
      const Index e = episodes[i].episode;
      if (sums[i] <= believed) counted.segment(batch.first_step(e), batch[e].steps()).setOnes();
      any_terminated = any_terminated || batch[e].terminated;
    }
    const auto [mean, deviation] = mean_and_deviation(batch.rewards(), counted);
    return any_terminated || deviation == 0 ? std::hypot(mean, deviation) : deviation;
  }

  Eigen::ArrayXd sums;  ///< For each episode, the sum of its misses.
  /// The same for an episode that may have had luck, or been to new states. It is 0 for one that
  /// contradicts the others: its readings are usual, yet over a tenth of its rewards miss, and over
  /// two.
  Eigen::ArrayXd plausible_sums;
  /// For an episode whose rewards miss because it has been to new states, Σ (|r − μ| − miss). It
  /// would have had this pull unchallenged if each reward had stopped short of a miss.
  Eigen::ArrayXd expected_pulls;
  /// The mean miss in a step that every episode has, by rewards within the band. No adversary owns
  /// them all, so this is the model's error or the task's own noise.
  double common_rate = 0;
};

}  // namespace rpg::detail
