#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <rpg/filter/profile.hpp>
#include <rpg/repair/options.hpp>
#include <utility>

// EpisodeGuard's rules, one function each, with the names and symbols of docs/guard.md.

namespace rpg::detail::rules {

// Rewards

/// The band holds μ ± max(4σ, |μ|), and 4μ: so it holds 0, and rewards that have grown fourfold.
inline RewardRange reward_band(double mean, double deviation) {
  constexpr double deviations = 4;  // A normal reward lies further out once in 16,000 steps.
  constexpr double growth = 4;      // Honest returns do not grow as much from batch to batch.
  const double reach = std::max(deviations * deviation, std::abs(mean));
  return {std::min(mean - reach, growth * mean), std::max(mean + reach, growth * mean)};
}

/// Over half of at least three rewards lie outside the band. If all rewards have been 0, the band
/// is a point, and any other reward is news and not a fault.
inline bool has_far_rewards(const Eigen::VectorXd& rewards, RewardRange band) {
  const Index outside = (rewards.array() < band.low || rewards.array() > band.high).count();
  return band.low < band.high && rewards.size() >= 3 && 2 * outside > rewards.size();
}

/// RMS(r) > 4 × the width of the band.
inline bool is_loud(double reward_rms, RewardRange band) {
  constexpr double widths = 4;
  return band.low < band.high && reward_rms > widths * (band.high - band.low);
}

/// The weight in a replay buffer of an episode with far rewards: the band's width over 16 times the
/// RMS distance of its rewards from the usual. For a band of ±4σ it then pulls half as hard as an
/// ordinary episode.
inline double replay_weight(double distance, RewardRange band) {
  return std::min(1.0, (band.high - band.low) / (16 * distance));
}

// Observations

/// z = maxⱼ RMS(oⱼ − μⱼ) / σⱼ, and that j. A channel that has never moved has no σ, and is passed
/// over.
inline std::pair<double, Index> z_score(const Spread& episode, const Spread& usual) {
  std::pair<double, Index> furthest{0, 0};
  for (Index j = 0; j < usual.width.size(); ++j) {
    if (usual.width[j] == 0) continue;
    const double z = episode.distance(j, usual.centre[j]) / usual.width[j];
    if (z > furthest.first) furthest = {z, j};
  }
  return furthest;
}

/// z_max = 4 max(1, the usual z).
inline double z_limit(double usual) {
  constexpr double factor = 4;
  return factor * std::max(1.0, usual);
}

/// min(1, (z_max / z)²), with which the episode adds no more variance than one at the limit.
inline double normaliser_weight(double z, double limit) {
  return z > limit ? (limit / z) * (limit / z) : 1;
}

/// z > 2 z_max. The margin lets the usual grow by way of episodes that are just over the limit.
inline bool is_outlier(double z, double limit) { return z > 2 * limit; }

/// z > 250 z_max, or 1000 times the usual, which no state of the same task reaches.
inline bool is_absurd(double z, double limit) { return z > 250 * limit; }

// Allowances: how large the norm of an episode's advantages may be. A is the usual norm.

/// E = 1 / √(1 − (γλ)²): the norm of the advantages that one surprising reward of size 1 causes.
inline double echo(double advantage_decay) {
  const double decay = std::min(0.995, advantage_decay);  // so that γλ = 1 gives a finite echo
  return 1 / std::sqrt(1 - decay * decay);
}

/// A / 2, for an episode with far rewards. That is enough for an honest minority to be learnt
/// from, and leaves a steady attacker less say than an ordinary episode has.
inline double suspect_allowance(double usual) { return usual / 2; }

/// A √(n / k), for each of k peaked episodes among n. Together they may then pull as hard as the
/// rest of the batch.
inline double jackpot_allowance(double usual, Index episodes, Index jackpots) {
  return usual * std::sqrt(static_cast<double>(episodes) /
                           static_cast<double>(std::max<Index>(1, jackpots)));
}

/// E V, for an episode that ends in a fall, which may lose all the usual value V.
inline double fall_allowance(double value, double advantage_decay) {
  return echo(advantage_decay) * value;
}

/// E |μ| min(T − L, 2 / (1 − γλ)), for an episode of T steps where L are usual. It earns the usual
/// reward μ for longer, as far ahead as an advantage looks.
inline double survival_allowance(double extra_steps, double reward, double advantage_decay) {
  const double horizon = 2 / (1 - std::min(0.995, advantage_decay));
  return echo(advantage_decay) * std::abs(reward) * std::clamp(extra_steps, 0.0, horizon);
}

/// E max(|low|, |high|), so that one reward in the stated range is never too large.
inline double range_allowance(RewardRange range, double advantage_decay) {
  return echo(advantage_decay) * std::max(-range.low, range.high);
}

/// max_pull² L, since the pull of noise grows as the root of the length.
inline double length_allowance(double usual_length, double max_pull) {
  return max_pull * max_pull * usual_length;
}

}  // namespace rpg::detail::rules
