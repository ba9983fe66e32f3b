#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/filter/guard_history.hpp>
#include <rpg/filter/profile.hpp>
#include <vector>

namespace rpg::detail {

/// What EpisodeGuard knows of one episode.
struct EpisodeStats : Profile {
  Index episode = 0;  ///< Its place in the batch.
  Index steps = 0;

  // How it compares with what is usual.
  double z_score = 0;          ///< The largest of its channels' z-scores.
  Index furthest_channel = 0;  ///< The channel that has it.
  /// The largest factor by which a channel both lies further out and moves faster than usual.
  double excess_motion = 0;
  bool is_frozen = false;    ///< Whether a channel that usually moves stands still, a jump away.
  bool far_rewards = false;  ///< Whether most of its rewards lie outside the band.

  bool is_novel = false;  ///< Whether its z-score is well above that of the batch's other episodes.

  /// Whether it could come from the usual plant. Only such episodes define what is usual.
  bool is_ordinary() const;

  /// `rewards` are its own, or empty if they are not to be judged by their size.
  void compare(const Envelope& usual, const Eigen::VectorXd& rewards);
};

/// The profiles of the ordinary ones among some episodes.
std::vector<Profile> ordinary_profiles(const std::vector<EpisodeStats>& episodes);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/episode_stats.ipp>
#endif
