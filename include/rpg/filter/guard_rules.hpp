#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <rpg/core/types.hpp>
#include <rpg/filter/profile.hpp>
#include <rpg/repair/options.hpp>
#include <vector>

// EpisodeGuard's formulas, with the names and symbols of docs/guard.md.

namespace rpg::detail::rules {

/// A signal has jumped if it changes by this factor at once. Learning changes no signal as fast.
inline constexpr double jump = 20;

/// The band of rewards with the mean μ and the deviation σ holds μ ± 10σ, 0 and 4μ. Under one
/// reward in a hundred lies outside, whatever their distribution, and rewards may grow fourfold at
/// once.
inline RewardRange reward_band(const Spread& reward) {
  const double mean = reward.centre[0];
  const double reach = 10 * reward.width[0];
  return {std::min({mean - reach, 0.0, 4 * mean}), std::max({mean + reach, 0.0, 4 * mean})};
}

/// zⱼ = RMS(oⱼ − μⱼ) / σⱼ. A channel that has never moved has no σ, and gets 0.
inline double z_score(const Spread& episode, const Spread& usual, Index j) {
  return usual.width[j] > 0 ? episode.distance(j, usual.centre[j]) / usual.width[j] : 0;
}

/// The one rule that bounds a pull. Each episode may have the `believed` size, and the episodes
/// share an `allowance` for what they have beyond that. With c such that Σ min(excess, c) =
/// allowance,
///
///     weight = min(1, (believed + c) / size).
inline Eigen::ArrayXd bounded_weights(const Eigen::ArrayXd& sizes, const Eigen::ArrayXd& believed,
                                      double allowance) {
  std::vector<double> excesses;
  for (Index e = 0; e < sizes.size(); ++e) {
    if (sizes[e] > believed[e]) excesses.push_back(sizes[e] - believed[e]);
  }
  std::sort(excesses.begin(), excesses.end(), std::greater{});
  const auto even_share = [&] { return allowance / static_cast<double>(excesses.size()); };
  for (; !excesses.empty() && excesses.back() <= even_share(); excesses.pop_back())
    allowance -= excesses.back();

  Eigen::ArrayXd weights = Eigen::ArrayXd::Ones(sizes.size());
  for (Index e = 0; e < sizes.size() && !excesses.empty(); ++e) {
    const double most = believed[e] + even_share();
    if (sizes[e] > most) weights[e] = most / sizes[e];
  }
  return weights;
}

}  // namespace rpg::detail::rules
