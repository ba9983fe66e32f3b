#pragma once

#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/filter/consensus.hpp>
#include <rpg/filter/profile.hpp>
#include <rpg/repair/options.hpp>
#include <vector>

namespace rpg::detail {

/// The most that the median episode of any accepted batch has shown, since the start or the last
/// change point.
struct Envelope {
  RewardRange band{};
  double reward_deviation = 0;
  Spread observation{};  ///< The first batch's centres, and the greatest distances from them.
  Eigen::ArrayXd
      motion{};  ///< This alone is the latest batch's, since it follows the policy's noise.

  static Envelope of(const Profile& median);

  /// The band by which to judge a batch with these ordinary episodes. A learner that improves
  /// outgrows the old one, so their median widens it, unless that has itself leapt out of it.
  RewardRange band_for(const std::vector<Profile>& episodes) const;

  /// The least band that holds this one and that of a median episode.
  RewardRange band_with(const Profile& median) const;

  /// Makes room for the ordinary episodes of a batch, whose median profile is `median`.
  void widen(const std::vector<Profile>& episodes, const Profile& median);

  void serialize(Archive& archive, Index size);
};

/// What the guard believes of the task.
struct Regime {
  Envelope usual{};
  Consensus plausible_misses{};  ///< See RewardMisses.
  Consensus all_misses{};
  Consensus length{};
  Eigen::ArrayXd last_sizes{};  ///< The Profile::sizes of the last batch that was accepted.
  Eigen::ArrayXd last_opening{};

  /// For the reward and then each channel, whether it has fallen by a jump since that batch, from
  /// the episodes' first steps on. A better policy can hardly cause that.
  Eigen::ArrayX<bool> fallen_signals(const Profile& now) const;

  void serialize(Archive& archive, Index size);
};

/// What EpisodeGuard remembers.
struct GuardHistory {
  std::optional<Regime> regime{};
  std::optional<Regime> before_change{};  ///< The regime for which the learner was saved.
  Index accepted = 0;                     ///< The batches that were accepted in this regime.
  Index refused = 0;  ///< The batches that have been refused since the last one.

  Index observation_size() const { return regime ? regime->usual.motion.size() : 0; }

  void serialize(Archive& archive);

 private:
  void restore_profiles(Archive& archive);
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/guard_history.ipp>
#endif
