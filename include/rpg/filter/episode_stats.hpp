#pragma once

#include <cmath>
#include <functional>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/profile.hpp>
#include <vector>

namespace rpg::detail {

/// What EpisodeGuard knows of one episode.
struct EpisodeStats : Profile {
  Index episode = 0;  ///< Its place in the batch.
  bool terminated = false;
  bool peaked = false;  ///< Whether one reward makes up a quarter of its rewards' variance.

  // How it compares with the recent past.
  bool far_rewards = false;    ///< Whether most of its rewards lie outside the usual band.
  Index furthest_channel = 0;  ///< The channel whose readings lie furthest from the usual.
  bool ordinary = true;        ///< Whether it helps to define what is usual.
};

/// An episode's part of a vector that has a number for each step of the batch.
inline Eigen::VectorBlock<const Eigen::VectorXd> part_of(const Eigen::VectorXd& all,
                                                         const Batch& batch, Index episode) {
  return all.segment(batch.first_step(episode), batch[episode].steps());
}

/// Measures what can be known of an episode from its own data alone.
inline EpisodeStats measure_episode(const Batch& batch, Index e) {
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

/// The median size of some episodes' first reward, and of the observation that came with it.
inline Profile median_opening(const Batch& batch, const std::vector<EpisodeStats>& episodes) {
  std::vector<Profile> openings;
  openings.reserve(episodes.size());
  for (const EpisodeStats& stats : episodes) {
    const Episode& episode = batch[stats.episode];
    openings.push_back({Spread::of(Eigen::ArrayXXd::Constant(1, 1, std::abs(episode.rewards[0]))),
                        Spread::of(episode.observations.col(1).cast<double>().cwiseAbs())});
  }
  return median_profile(openings);
}

/// The ordinary ones among some episodes.
inline std::vector<Profile> ordinary_profiles(const std::vector<EpisodeStats>& episodes) {
  std::vector<Profile> profiles;
  for (const EpisodeStats& stats : episodes) {
    if (stats.ordinary) profiles.push_back(stats);
  }
  return profiles;
}

/// Fills in each episode's pull: the norm of its centred advantages, and of its policy gradient.
/// Some episode must be ordinary.
inline void measure_pull(const Evidence& evidence, std::vector<EpisodeStats>& episodes) {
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
