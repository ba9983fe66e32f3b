#pragma once

#include <cmath>
#include <functional>
#include <rpg/filter/episode_stats.hpp>

namespace rpg::detail {

RPG_INLINE Eigen::VectorBlock<const Eigen::VectorXd> part_of(const Eigen::VectorXd& all,
                                                             const Batch& batch, Index episode) {
  return all.segment(batch.first_step(episode), batch[episode].steps());
}

RPG_INLINE EpisodeStats measure_episode(const Batch& batch, Index e) {
  const Episode& episode = batch[e];
  EpisodeStats stats{
      {Spread::of(episode.rewards.transpose()), Spread::of(episode.observations.cast<double>()),
       static_cast<double>(episode.steps())},
      e,
      episode.terminated};
  const double peak = (episode.rewards.array() - stats.reward.centre[0]).abs().maxCoeff();
  const double root_of_squares = stats.reward.width[0] * std::sqrt(stats.length);
  stats.peaked = stats.length < 3 || 2 * peak > root_of_squares * (1 + 1e-9);
  return stats;
}

RPG_INLINE Profile median_opening(const Batch& batch, const std::vector<EpisodeStats>& episodes) {
  std::vector<Profile> openings;
  openings.reserve(episodes.size());
  for (const EpisodeStats& stats : episodes) {
    const Episode& episode = batch[stats.episode];
    openings.push_back({Spread::of(Eigen::ArrayXXd::Constant(1, 1, std::abs(episode.rewards[0]))),
                        Spread::of(episode.observations.col(1).cast<double>().cwiseAbs())});
  }
  return median_profile(openings);
}

RPG_INLINE std::vector<Profile> ordinary_profiles(const std::vector<EpisodeStats>& episodes) {
  std::vector<Profile> profiles;
  for (const EpisodeStats& stats : episodes) {
    if (stats.ordinary) profiles.push_back(stats);
  }
  return profiles;
}

RPG_INLINE void measure_pull(const Evidence& evidence, std::vector<EpisodeStats>& episodes) {
  const auto advantages_of = [&](const EpisodeStats& stats) {
    return part_of(evidence.advantages, evidence.batch, stats.episode);
  };
  // The centre is a median of medians. The mean advantages of a few short falls would make every
  // sound episode look extreme.
  std::vector<double> medians;
  for (const EpisodeStats& stats : episodes) {
    if (stats.ordinary) medians.push_back(median_of(advantages_of(stats), std::identity{}));
  }
  const double centre = median_of(medians, std::identity{});

  Vector directions = Vector::Zero(evidence.batch.steps());  // of length 1, to fit in a float
  for (EpisodeStats& stats : episodes) {
    const Eigen::VectorXd centred = advantages_of(stats).array() - centre;
    stats.advantage = centred.norm();
    directions.segment(evidence.batch.first_step(stats.episode), centred.size()) =
        centred.normalized().cast<float>();
  }
  const Vector norms = evidence.scores.episode_norms(directions, evidence.batch);
  for (EpisodeStats& stats : episodes) stats.gradient = stats.advantage * norms[stats.episode];
}

}  // namespace rpg::detail
