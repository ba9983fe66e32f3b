#pragma once

#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/filter/episode_stats.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/guard_history.hpp>
#include <rpg/filter/guard_rules.hpp>
#include <rpg/filter/profile.hpp>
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

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("max_pull", max_pull, detail::at_least_one,
           "An episode may move the learner this many times as far as the median one does, by the "
           "size of its advantages and of its gradient.");
    option("reward_range", reward_range,
           "The least and the most that a step's honest reward can be, if you know. A reward "
           "outside is mended or its episode is cut, and one inside is never too large.");
    option("patience", patience, detail::non_negative,
           "After this many batches in a row that are wholly unlike the earlier ones, the guard "
           "believes them.");
    option("repair", repair,
           "Whether single readings and rewards are mended before the guard sees them.");
    option("deterministic_reward", deterministic_reward,
           "Whether the honest reward has no luck in it. Repair can then mend targeted changes.");
  }

  void validate() const { detail::check_ranges(*this); }
};

/// Bounds each episode's pull: how far it can move the policy, the critic and the normaliser. It is
/// not told ε: it compares episodes with the median of the recent ones. docs/guard.md gives the
/// rules, and their limits.
class EpisodeGuard {
 public:
  EpisodeGuard() = default;
  explicit EpisodeGuard(const GuardOptions& options) : options_{detail::validated(options)} {}

  /// Asks the learner to run Repair first, unless that is turned off.
  std::optional<RepairOptions> repair_options() const;

  void inspect(const Evidence& evidence, Verdict& verdict);

  /// Judges a batch for Sac. It applies the rules on rewards and observations, but none on
  /// advantages, gradients or lengths. No trust region holds SAC's policy, so its honest data can
  /// change all at once. The rules on whole batches therefore ask for more evidence than they do in
  /// `inspect`.
  void screen(const Batch& batch, Verdict& verdict);

  void serialize(Archive& archive) { history_.serialize(archive); }

 private:
  using Profile = detail::Profile;
  using Stats = detail::EpisodeStats;
  using Episodes = std::vector<Stats>;

  static constexpr std::string_view far_rewards_reason = "most rewards are far from the usual";
  static constexpr std::string_view unlike_reason = "no episode is like the usual ones";

  /// What is usual. Each size is the largest of the recent batches' median and of those in Reach,
  /// so as to keep up with a learner that improves.
  struct Baseline : Profile {
    /// Where ordinary rewards lie. It is a single point if rewards are not to be judged by their
    /// size.
    RewardRange band{};
  };

  /// Which remembered batches the learner may resemble. SAC can fall back to any of them.
  enum class Reach { latest, all };

  Baseline baseline(const Profile& now, Reach reach) const;
  Baseline compare_with_history(const Batch& batch, const Profile& now, Reach reach,
                                Episodes& episodes, Verdict& verdict);
  void remember(const Episodes& episodes);
  Episodes possible_episodes(const Batch& batch, const Eigen::VectorXd& signal,
                             Verdict& verdict) const;
  static Eigen::ArrayX<bool> moving_signals(const Episodes& episodes);
  static void cut_all(const Episodes& episodes, std::string_view reason, Verdict& verdict);
  static void compare(const Batch& batch, Baseline& usual, Episodes& episodes);
  static bool is_loud(const Stats& stats, const Baseline& usual);
  static bool has_ordinary(const Episodes& episodes, const Baseline& usual);
  static void bound_observations(const Baseline& usual, Episodes& episodes, Verdict& verdict);
  void bound_pull(Baseline usual, double advantage_decay, Episodes& episodes,
                  Verdict& verdict) const;
  double allowance(const Stats& stats, const Baseline& usual, double decay, Index episodes,
                   Index jackpots) const;

  GuardOptions options_;
  detail::GuardHistory history_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/filter/episode_guard.ipp>
#endif
