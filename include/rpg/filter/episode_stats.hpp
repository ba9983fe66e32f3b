#pragma once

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
Eigen::VectorBlock<const Eigen::VectorXd> part_of(const Eigen::VectorXd& all, const Batch& batch,
                                                  Index episode);

/// Measures what can be known of an episode from its own data alone.
EpisodeStats measure_episode(const Batch& batch, Index e);

/// The median size of some episodes' first reward, and of the observation that came with it.
Profile median_opening(const Batch& batch, const std::vector<EpisodeStats>& episodes);

/// The ordinary ones among some episodes.
std::vector<Profile> ordinary_profiles(const std::vector<EpisodeStats>& episodes);

/// Fills in each episode's pull: the norm of its centred advantages, and of its policy gradient.
/// Some episode must be ordinary.
void measure_pull(const Evidence& evidence, std::vector<EpisodeStats>& episodes);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/episode_stats.ipp>
#endif
