#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <rpg/filter/episode_guard.hpp>
#include <span>
#include <string>
#include <tuple>

namespace rpg {

RPG_INLINE std::optional<RepairOptions> EpisodeGuard::repair_options() const {
  if (!options_.repair) return {};
  return RepairOptions{options_.reward_range, options_.deterministic_reward};
}

RPG_INLINE void EpisodeGuard::inspect(const Evidence& evidence, Verdict& verdict) {
  const Batch& batch = evidence.batch;
  Episodes episodes = possible_episodes(batch, evidence.advantages, verdict);
  if (episodes.empty()) return;
  for (Stats& stats : episodes) {
    stats.value =
        detail::part_of(evidence.values, batch, stats.episode).norm() / std::sqrt(stats.length);
  }
  const Profile now = detail::median_profile({episodes.begin(), episodes.end()});
  if (const auto reason = history_.review(now, moving_signals(episodes), verdict))
    return cut_all(episodes, *reason, verdict);
  const Baseline usual = compare_with_history(batch, now, Reach::latest, episodes, verdict);
  if (!has_ordinary(episodes, usual)) return cut_all(episodes, unlike_reason, verdict);

  bound_observations(usual, episodes, verdict);
  detail::measure_pull(evidence, episodes);
  bound_pull(usual, evidence.advantage_decay, episodes, verdict);
  remember(episodes);
}

RPG_INLINE void EpisodeGuard::screen(const Batch& batch, Verdict& verdict) {
  Eigen::VectorXd rewards = batch.rewards();
  for (double& reward : rewards) {
    if (std::abs(reward) > std::numeric_limits<float>::max()) reward = detail::not_a_number;
  }
  Episodes episodes = possible_episodes(batch, rewards, verdict);
  if (episodes.empty()) return;
  const Profile now = detail::median_profile({episodes.begin(), episodes.end()});
  const Profile openings = detail::median_opening(batch, episodes);
  // What the review finds may spoil a batch's advantages, but not its data.
  history_.review(now, moving_signals(episodes) && history_.has_shrunk(openings), verdict);
  const Baseline usual = compare_with_history(batch, now, Reach::all, episodes, verdict);
  const bool is_accepted = has_ordinary(episodes, usual);

  bound_observations(usual, episodes, verdict);
  for (const Stats& stats : episodes) {
    if (!is_accepted && is_loud(stats, usual)) {
      verdict.scale_episode(stats.episode, 0, unlike_reason);
    } else if (stats.far_rewards) {
      const double distance = stats.reward.distance(0, usual.reward.centre[0]);
      verdict.scale_episode(stats.episode, detail::rules::replay_weight(distance, usual.band),
                            far_rewards_reason);
    }
  }
  if (!is_accepted) return;
  remember(episodes);
  history_.accept_openings(openings);
}

RPG_INLINE EpisodeGuard::Baseline EpisodeGuard::baseline(const Profile& now, Reach reach) const {
  const auto band = [&](const detail::Spread& reward) {
    return options_.reward_range ? RewardRange{}
                                 : detail::rules::reward_band(reward.centre[0], reward.width[0]);
  };
  Baseline usual{history_.empty() ? now : history_.usual()};
  usual.band = band(usual.reward);
  std::span<const Profile> earlier = history_.batches();
  if (reach == Reach::latest && !earlier.empty()) earlier = earlier.last(1);
  for (const Profile& past : earlier) {
    usual.observation.width = usual.observation.width.max(past.observation.width);
    for (double Profile::*size :
         {&Profile::length, &Profile::advantage, &Profile::gradient, &Profile::z_score}) {
      usual.*size = std::max(usual.*size, past.*size);
    }
    usual.band = {std::min(usual.band.low, band(past.reward).low),
                  std::max(usual.band.high, band(past.reward).high)};
  }
  return usual;
}

/// Returns what is usual. A batch with no ordinary episode counts against the guard's patience.
RPG_INLINE EpisodeGuard::Baseline EpisodeGuard::compare_with_history(
    const Batch& batch, const Profile& now, Reach reach, Episodes& episodes, Verdict& verdict) {
  Baseline usual = baseline(now, reach);
  compare(batch, usual, episodes);
  if (!has_ordinary(episodes, usual) && history_.is_out_of_patience(options_.patience)) {
    history_.believe_change(now, verdict);
    usual = baseline(now, reach);
    compare(batch, usual, episodes);
  }
  if (!has_ordinary(episodes, usual)) history_.refuse();
  return usual;
}

RPG_INLINE void EpisodeGuard::remember(const Episodes& episodes) {
  const std::vector<Profile> ordinary = detail::ordinary_profiles(episodes);
  if (!ordinary.empty()) history_.accept(detail::median_profile(ordinary));
}

/// Cuts the episodes that cannot be true, and measures the others. `signal` has a number for each
/// step, which is NaN if the step cannot be learnt from.
RPG_INLINE EpisodeGuard::Episodes EpisodeGuard::possible_episodes(const Batch& batch,
                                                                  const Eigen::VectorXd& signal,
                                                                  Verdict& verdict) const {
  if (!history_.empty())
    detail::require_size("an observation", batch.observation_size(), history_.observation_size());
  const auto& range = options_.reward_range;
  Episodes episodes;
  for (Index e = 0; e < batch.size(); ++e) {
    Stats stats = detail::measure_episode(batch, e);
    const Eigen::VectorXd& rewards = batch[e].rewards;
    if (detail::part_of(signal, batch, e).hasNaN() || !stats.observation.width.allFinite()) {
      verdict.scale_episode(e, 0, "not finite");
    } else if (range &&
               !(range->contains(rewards.minCoeff()) && range->contains(rewards.maxCoeff()))) {
      verdict.scale_episode(e, 0, "a reward is out of range");
    } else {
      episodes.push_back(std::move(stats));
    }
  }
  return episodes;
}

/// True for the reward, and then for each channel that moves in every episode, as a contact force
/// does not.
RPG_INLINE Eigen::ArrayX<bool> EpisodeGuard::moving_signals(const Episodes& episodes) {
  Eigen::ArrayXd least = episodes.front().observation.width;
  for (const Stats& stats : episodes) least = least.min(stats.observation.width);
  Eigen::ArrayX<bool> moving(1 + least.size());
  moving[0] = true;
  for (Index j = 0; j < least.size(); ++j) moving[1 + j] = least[j] > 0;
  return moving;
}

RPG_INLINE void EpisodeGuard::cut_all(const Episodes& episodes, std::string_view reason,
                                      Verdict& verdict) {
  for (const Stats& stats : episodes) verdict.scale_episode(stats.episode, 0, reason);
}

/// Finds how each episode differs from the usual. A first batch also gives the usual z-score.
RPG_INLINE void EpisodeGuard::compare(const Batch& batch, Baseline& usual, Episodes& episodes) {
  for (Stats& stats : episodes) {
    stats.far_rewards = detail::rules::has_far_rewards(batch[stats.episode].rewards, usual.band);
    std::tie(stats.z_score, stats.furthest_channel) =
        detail::rules::z_score(stats.observation, usual.observation);
  }
  if (usual.z_score == 0) usual.z_score = detail::median_of(episodes, &Stats::z_score);
  const double limit = detail::rules::z_limit(usual.z_score);
  for (Stats& stats : episodes)
    stats.ordinary = !stats.far_rewards && !detail::rules::is_outlier(stats.z_score, limit);
}

RPG_INLINE bool EpisodeGuard::is_loud(const Stats& stats, const Baseline& usual) {
  return detail::rules::is_loud(stats.reward.distance(0, 0), usual.band);
}

RPG_INLINE bool EpisodeGuard::has_ordinary(const Episodes& episodes, const Baseline& usual) {
  return std::any_of(episodes.begin(), episodes.end(),
                     [&](const Stats& stats) { return stats.ordinary && !is_loud(stats, usual); });
}

/// The networks see clipped observations, so an outlying one can harm only the normaliser. It may
/// be the very state that the policy should seek, and is cut only if it is absurdly far out.
RPG_INLINE void EpisodeGuard::bound_observations(const Baseline& usual, Episodes& episodes,
                                                 Verdict& verdict) {
  const double limit = detail::rules::z_limit(usual.z_score);
  const auto absurd = [&](const Stats& stats) {
    return detail::rules::is_absurd(stats.z_score, limit);
  };
  for (const Stats& stats : episodes) {
    if (stats.z_score <= limit) continue;
    const std::string reason =
        "observation " + std::to_string(stats.furthest_channel) + " is far from the usual";
    verdict.scale_observations(stats.episode,
                               detail::rules::normaliser_weight(stats.z_score, limit), reason);
    if (absurd(stats)) verdict.scale_episode(stats.episode, 0, reason);
  }
  std::erase_if(episodes, absurd);
  for (Stats& stats : episodes) stats.z_score = std::min(stats.z_score, limit);
}

/// Scales each episode down until its length, its advantages and its gradient are all within
/// their allowances. Its stats are capped too, so that it cannot raise what is usual.
RPG_INLINE void EpisodeGuard::bound_pull(Baseline usual, double advantage_decay, Episodes& episodes,
                                         Verdict& verdict) const {
  std::erase_if(episodes, [&](const Stats& stats) {
    if (!std::isfinite(stats.gradient)) verdict.scale_episode(stats.episode, 0, "not finite");
    return !std::isfinite(stats.gradient);
  });
  // Where no pull is usual yet, as before a first reward, the episodes that have one give it.
  const std::vector<Profile> ordinary = detail::ordinary_profiles(episodes);
  for (double Profile::*pull : {&Profile::advantage, &Profile::gradient}) {
    if (usual.*pull == 0) usual.*pull = detail::median_of_positive(ordinary, pull);
  }
  usual.value = detail::median_of_positive(ordinary, &Profile::value);
  const Index jackpots = std::count_if(episodes.begin(), episodes.end(), [&](const Stats& stats) {
    return stats.peaked && stats.advantage > options_.max_pull * usual.advantage;
  });

  for (Stats& stats : episodes) {
    const double allowed = allowance(stats, usual, advantage_decay, std::ssize(episodes), jackpots);
    double weight = 1;
    const auto bound = [&](double& size, double most, std::string_view reason) {
      if (weight * size > most) {
        verdict.scale_episode(stats.episode, most / (weight * size),
                              stats.far_rewards ? far_rewards_reason : reason);
        weight = most / size;
      }
      size = std::min(size, most);
    };
    bound(stats.length, detail::rules::length_allowance(usual.length, options_.max_pull),
          "much longer than usual");
    bound(stats.advantage, allowed, "advantages much larger than usual");
    if (usual.advantage > 0) {
      bound(stats.gradient, allowed / usual.advantage * usual.gradient,
            "gradient much larger than usual");
    }
  }
}

/// The largest of the allowances that apply to an episode.
RPG_INLINE double EpisodeGuard::allowance(const Stats& stats, const Baseline& usual, double decay,
                                          Index episodes, Index jackpots) const {
  namespace rules = detail::rules;
  if (stats.far_rewards) return rules::suspect_allowance(usual.advantage);
  return std::max(
      {options_.max_pull * usual.advantage,
       stats.peaked ? rules::jackpot_allowance(usual.advantage, episodes, jackpots) : 0,
       stats.terminated ? rules::fall_allowance(usual.value, decay) : 0,
       rules::survival_allowance(stats.length - usual.length, usual.reward.centre[0], decay),
       options_.reward_range ? rules::range_allowance(*options_.reward_range, decay) : 0});
}

}  // namespace rpg
