#pragma once

#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/filter/episode_stats.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/guard_history.hpp>
#include <rpg/filter/profile.hpp>
#include <rpg/filter/stakes.hpp>
#include <rpg/repair/options.hpp>
#include <string_view>
#include <vector>

namespace rpg {

/// How strict an EpisodeGuard is, and what it is told of the task.
struct GuardOptions {
  double max_pull = 2;
  std::optional<RewardRange> reward_range{};
  Index patience = 10;
  bool repair = true;
  bool deterministic_reward = false;
  bool trust_rewards = false;
  double adversary_share = 0.1;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("max_pull", max_pull, detail::at_least_one,
           "An episode's unexpected rewards count in full up to this many times the size that many "
           "episodes have shown.");
    option("reward_range", reward_range,
           "The least and the most that a step's honest reward can be, if you know. A reward "
           "outside is mended or its episode is cut, and a single one inside is never too large.");
    option("patience", patience, detail::non_negative,
           "After this many batches in a row that are wholly unlike the earlier ones, the guard "
           "believes them.");
    option("repair", repair,
           "Whether single readings and rewards are mended before the guard sees them.");
    option("deterministic_reward", deterministic_reward,
           "Whether the honest reward has no luck in it. Repair can then mend targeted changes.");
    option("trust_rewards", trust_rewards,
           "Whether the rewards are known to be real. Every finite reward is then learnt from in "
           "full, whatever its size. Readings are still mended.");
    option("adversary_share", adversary_share, {'[', 0, 0.4, ']'},
           "The share of the episodes that an adversary may own. Rare, large rewards that come in "
           "clearly more episodes are believed.");
  }

  void validate() const { detail::check_ranges(*this); }
};

class EpisodeGuard;

namespace detail {
/// The most by which a reward may miss its prediction, and still count in full in any episode.
double believed_miss(const EpisodeGuard& guard);
}  // namespace detail

/// Believes what more episodes show than an adversary may own, and bounds the pull of the rest. It
/// is not told ε. docs/guard.md gives the rules, and their limits.
class EpisodeGuard {
 public:
  EpisodeGuard() = default;
  explicit EpisodeGuard(const GuardOptions& options);

  /// Asks the learner to run Repair first, unless that is turned off.
  std::optional<RepairOptions> repair_options() const;

  /// Judges a batch for Trpo or Ppo. It is `screen`, but also cuts what has no usable advantages.
  void inspect(const Evidence& evidence, Verdict& verdict);

  /// Judges a batch by its data alone, as Sac asks.
  void screen(const Batch& batch, Verdict& verdict);

  void serialize(Archive& archive);

 private:
  friend double detail::believed_miss(const EpisodeGuard& guard);

  using Stats = detail::EpisodeStats;
  using Episodes = std::vector<Stats>;

  Episodes possible_episodes(const Batch& batch, Verdict& verdict) const;
  bool compare(const Batch& batch, const detail::Envelope& usual, Episodes& episodes) const;
  double believed_z_score(const Episodes& episodes) const;
  void undo_false_regime(const Batch& batch, Episodes& episodes, Verdict& verdict);
  bool admit(const Batch& batch, Episodes& episodes, Verdict& verdict);
  Eigen::ArrayXd bound_rewards(const Batch& batch, const Episodes& episodes,
                               const detail::Doubts* doubts);
  void bound_lengths(const Episodes& episodes, Verdict& verdict);
  void bound_observations(const Episodes& episodes, Verdict& verdict) const;
  void remember(const Episodes& episodes);
  void weigh_stakes(const Batch& batch, const Episodes& episodes, const Eigen::ArrayXd& weights,
                    Verdict& verdict);

  GuardOptions options_;
  detail::GuardHistory history_;
  detail::Stakes stakes_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/filter/episode_guard.ipp>
#endif
