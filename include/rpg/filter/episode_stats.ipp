#pragma once

#include <algorithm>
#include <rpg/filter/episode_stats.hpp>
#include <rpg/filter/guard_rules.hpp>

namespace rpg::detail {

RPG_INLINE bool EpisodeStats::is_ordinary() const {
  return !far_rewards && !is_frozen && excess_motion <= rules::jump;
}

RPG_INLINE void EpisodeStats::compare(const Envelope& usual, const Eigen::VectorXd& rewards) {
  const bool has_medians = steps >= 3;  // With fewer, one event would decide them.
  z_score = excess_motion = 0;
  is_frozen = false;
  for (Index j = 0; j < motion.size(); ++j) {
    const double z = rules::z_score(observation, usual.observation, j);
    if (z > z_score) {
      z_score = z;
      furthest_channel = j;
    }
    if (!has_medians || usual.motion[j] == 0) continue;
    excess_motion = std::max(excess_motion, std::min(z, motion[j] / usual.motion[j]));
    is_frozen = is_frozen || (motion[j] == 0 && z > rules::jump);
  }

  // While all rewards have been 0, the band is a point, and any other reward is news.
  const auto outside = [&](double reward) { return !usual.band.contains(reward); };
  far_rewards = has_medians && usual.band.low < usual.band.high &&
                2 * std::count_if(rewards.begin(), rewards.end(), outside) > steps;
}

RPG_INLINE std::vector<Profile> ordinary_profiles(const std::vector<EpisodeStats>& episodes) {
  std::vector<Profile> profiles;
  for (const EpisodeStats& stats : episodes) {
    if (stats.is_ordinary()) profiles.push_back(stats);
  }
  return profiles;
}

}  // namespace rpg::detail
