#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/profile.hpp>
#include <rpg/filter/trial.hpp>
#include <string>
#include <utility>
#include <vector>

namespace rpg {

/// How strict an EpisodeGuard is.
struct GuardOptions {
  double max_pull = 2;  ///< An episode may pull this many times as hard as a typical one.
  /// Where a step's honest reward can lie, if you know. An episode with a reward outside is cut,
  /// and a reward inside is never too large.
  std::optional<RewardRange> reward_range{};
  /// After this many batches in a row that are wholly unlike the earlier ones, the guard believes
  /// them.
  Index patience = 10;

  void validate() const {
    detail::require_in("max_pull", max_pull, detail::at_least_one);
    detail::require_in("patience", patience, detail::non_negative);
    if (!reward_range) return;
    detail::require_in("reward_range.low", reward_range->low, detail::finite);
    detail::require_in("reward_range.high", reward_range->high,
                       {'[', reward_range->low, detail::infinity, ')'});
  }
};

/// Bounds each episode's pull on the policy, the critic and the normaliser. It is not told ε: it
/// compares episodes with the middle of the recent ones. docs/guard.md gives the rules, and their
/// limits.
class EpisodeGuard {
 public:
  EpisodeGuard() = default;
  explicit EpisodeGuard(const GuardOptions& options) : options_{detail::validated(options)} {}

  void inspect(const Evidence& evidence, Verdict& verdict) {
    if (!history_.empty())
      detail::require_size("an observation", evidence.batch.observation_size(), observation_size());
    detail::Trial trial{evidence, verdict, options_.reward_range};
    if (trial.empty()) return;
    const detail::Profile now = trial.typical();
    if (probation_ > 0 && !history_.empty()) {
      --probation_;
      if (!review_history(now, verdict))
        return trial.cut_all("the critic had learnt from false rewards");
    }
    // A short history is no more to be believed than what followed it.
    const bool brief = std::ssize(history_) < memory && doubted_ > std::ssize(history_);
    if (doubted_ > options_.patience || brief) {
      history_.clear();
      probation_ = probation;
    }

    const bool first = history_.empty();
    const detail::Profile usual = first ? now : detail::typical(history_);
    const detail::Profile& latest = first ? now : history_.back();
    trial.judge_rewards(usual, latest);
    trial.judge_observations(usual, latest);
    trial.judge_pull(usual, latest, options_.max_pull);

    auto accepted = trial.accepted();
    doubted_ = accepted ? 0 : doubted_ + 1;
    if (accepted) history_.push_back(std::move(*accepted));
    if (std::ssize(history_) > memory) history_.erase(history_.begin());
  }

  void serialize(Archive& archive) {
    Index batches = std::ssize(history_);
    Index size = observation_size();
    archive.count("batches", batches, memory);
    archive.count("observation_size", size, static_cast<Index>(detail::limits::space.high));
    archive.count("doubted", doubted_);
    archive.count("probation", probation_, probation);
    history_.resize(batches);
    for (Index i = 0; i < batches; ++i) {
      Archive batch = archive.section("history." + std::to_string(i));
      history_[i].serialize(batch, size);
    }
  }

 private:
  static constexpr Index memory = 9;
  static constexpr Index probation = 20;

  Index observation_size() const {
    return history_.empty() ? 0 : history_.front().observation.centre.size();
  }

  /// Nothing vouches for the first batches. If they turn out to have been far too large, the
  /// learner must forget them too. Returns whether the batch's advantages can still be used.
  bool review_history(const detail::Profile& now, Verdict& verdict) {
    constexpr double drop = 8;
    const detail::Profile& last = history_.back();
    if (drop * now.reward.distance(0, 0) < last.reward.distance(0, 0)) verdict.forget_values();
    for (Index j = 0; j < now.observation.centre.size(); ++j) {
      const double size = now.observation.distance(j, 0);
      if (size > 0 && drop * size < last.observation.distance(j, 0)) verdict.forget_observations();
    }
    if (verdict.forgets_values() || verdict.forgets_observations()) history_.clear();
    return !verdict.forgets_values();
  }

  GuardOptions options_;
  std::vector<detail::Profile> history_;  // of the latest batches that had an episode to accept
  Index doubted_ = 0;                     // the batches since the last of those
  Index probation_ = probation;           // how many more batches may overturn the history
};

}  // namespace rpg
