#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/filter/guard_rules.hpp>
#include <rpg/filter/reward_misses.hpp>
#include <string>
#include <utility>

namespace rpg {

RPG_INLINE EpisodeGuard::EpisodeGuard(const GuardOptions& options)
    : options_{detail::validated(options)} {
  if (options_.trust_rewards) options_.reward_range.reset();
}

RPG_INLINE std::optional<RepairOptions> EpisodeGuard::repair_options() const {
  if (!options_.repair) return {};
  return RepairOptions{.reward_range = options_.reward_range,
                       .deterministic_reward = options_.deterministic_reward,
                       .trust_rewards = options_.trust_rewards};
}

RPG_INLINE void EpisodeGuard::inspect(const Evidence& evidence, Verdict& verdict) {
  const Batch& batch = evidence.batch;
  for (Index e = 0; e < batch.size(); ++e) {
    if (evidence.advantages.segment(batch.first_step(e), batch[e].steps()).hasNaN())
      verdict.scale_episode(e, 0, "not finite");
  }
  screen(batch, verdict);
  if (!verdict.swaps_learner() && !verdict.forgets_values()) return;
  for (Index e = 0; e < batch.size(); ++e) {
    verdict.scale_episode(e, 0,
                          verdict.swaps_learner()
                              ? "the data are as before the last change, so the learner from then "
                                "is restored"
                              : "the critic had learnt from false rewards");
  }
}

RPG_INLINE void EpisodeGuard::screen(const Batch& batch, Verdict& verdict) {
  Episodes episodes = possible_episodes(batch, verdict);
  if (episodes.empty()) return;
  undo_false_regime(batch, episodes, verdict);

  Eigen::ArrayXd weights = Eigen::ArrayXd::Ones(std::ssize(episodes));
  const bool is_admitted = admit(batch, episodes, verdict);
  if (is_admitted && !options_.trust_rewards)
    weights = bound_rewards(batch, episodes, verdict.doubts());
  // Only the weights' ratios move a policy, so to scale all of them down would bound nothing.
  constexpr double least_weight = 0.1;
  const bool is_refused = !is_admitted || weights.maxCoeff() < least_weight;

  for (Index i = 0; i < weights.size(); ++i) {
    const Stats& stats = episodes[i];
    if (is_refused && (is_admitted || stats.far_rewards)) weights[i] = 0;
    verdict.scale_episode(stats.episode, weights[i],
                          stats.far_rewards ? "most rewards are far from the usual"
                                            : "few episodes have such unexpected rewards");
    if (!is_admitted) verdict.scale_episode(stats.episode, 0, "no episode is like the usual ones");
  }
  weigh_stakes(batch, episodes, weights, verdict);
  if (is_refused) {
    ++history_.refused;
    return;
  }
  bound_lengths(episodes, verdict);
  bound_observations(episodes, verdict);
  remember(episodes);
}

RPG_INLINE double detail::believed_miss(const EpisodeGuard& guard) {
  if (guard.options_.trust_rewards) return HUGE_VAL;
  const auto& range = guard.options_.reward_range;
  const auto& regime = guard.history_.regime;
  return guard.options_.max_pull * std::max({range ? range->high - range->low : 0,
                                             regime ? regime->plausible_misses.level() : 0,
                                             regime ? regime->all_misses.level() : 0});
}

RPG_INLINE void EpisodeGuard::serialize(Archive& archive) {
  history_.serialize(archive);
  if (archive.restoring()) stakes_ = {};
  if (archive.has("stakes")) archive("stakes", stakes_);
}

/// Cuts the episodes that cannot be true, and measures the others.
RPG_INLINE EpisodeGuard::Episodes EpisodeGuard::possible_episodes(const Batch& batch,
                                                                  Verdict& verdict) const {
  if (history_.regime)
    detail::require_size("an observation", batch.observation_size(), history_.observation_size());
  const detail::Doubts* doubts = verdict.doubts();
  const Batch& on_scale = doubts != nullptr && doubts->on_scale ? *doubts->on_scale : batch;
  const auto is_float = [](double r) { return std::abs(r) <= std::numeric_limits<float>::max(); };
  const auto is_in_range = [&](double reward) { return options_.reward_range->contains(reward); };

  Episodes episodes;
  for (Index e = 0; e < batch.size(); ++e) {
    const Eigen::VectorXd& rewards = batch[e].rewards;
    if (!std::all_of(rewards.begin(), rewards.end(), is_float) ||
        !on_scale[e].observations.allFinite()) {
      verdict.scale_episode(e, 0, "not finite");
    } else if (options_.reward_range && !std::all_of(rewards.begin(), rewards.end(), is_in_range)) {
      verdict.scale_episode(e, 0, "a reward is out of range");
    } else {
      episodes.push_back({detail::Profile::of(on_scale[e]), e, batch[e].steps()});
    }
  }
  return episodes;
}

/// Compares each episode with an envelope, and returns whether any is ordinary.
RPG_INLINE bool EpisodeGuard::compare(const Batch& batch, const detail::Envelope& usual,
                                      Episodes& episodes) const {
  const Eigen::VectorXd none;
  const bool judges_sizes = !options_.trust_rewards && !options_.reward_range;
  for (Stats& stats : episodes)
    stats.compare(usual, judges_sizes ? batch[stats.episode].rewards : none);
  const double z = believed_z_score(episodes);
  for (Stats& stats : episodes) stats.is_novel = stats.z_score > z;
  return std::any_of(episodes.begin(), episodes.end(), std::mem_fn(&Stats::is_ordinary));
}

/// max_pull × max(1, the median z-score of the ordinary episodes).
RPG_INLINE double EpisodeGuard::believed_z_score(const Episodes& episodes) const {
  std::vector<double> scores{1};
  for (const Stats& stats : episodes) {
    if (stats.is_ordinary()) scores.push_back(stats.z_score);
  }
  return options_.max_pull * std::max(1.0, detail::median_of(scores, std::identity{}));
}

/// Keeps a way back. A regime was an outage if the data jump back to what they were before it. The
/// first regime has nothing before it, and was false if a signal falls by a jump soon after.
RPG_INLINE void EpisodeGuard::undo_false_regime(const Batch& batch, Episodes& episodes,
                                                Verdict& verdict) {
  constexpr Index soon = 20;  // batches
  if (!history_.regime) return;
  const detail::Regime& regime = *history_.regime;
  const detail::Profile now = detail::median_profile({episodes.begin(), episodes.end()});
  Eigen::ArrayX<bool> fallen = regime.fallen_signals(now);
  fallen[0] = fallen[0] && !options_.trust_rewards;

  if (const auto& before = history_.before_change) {
    // A fallen signal is back if its ratio to the earlier size is less than to the latest one.
    const Eigen::ArrayXd sizes = now.sizes();
    bool is_back =
        !compare(batch, regime.usual, episodes) && compare(batch, before->usual, episodes);
    for (Index i = 0; i < sizes.size(); ++i)
      is_back |= fallen[i] && sizes[i] * sizes[i] < before->last_sizes[i] * regime.last_sizes[i];
    if (!is_back) return;
    history_ = {.regime = history_.before_change, .accepted = soon};
    verdict.swap_learner();
  } else if (fallen.any() && history_.accepted < soon) {
    if (fallen[0]) verdict.forget_values();
    if (fallen.tail(fallen.size() - 1).any()) verdict.forget_observations();
    history_ = {};
  }
}

/// Whether a batch may be learnt from. One with no ordinary episode may not, until there have been
/// more such in a row than `patience`, or than were accepted before. That is a change point.
RPG_INLINE bool EpisodeGuard::admit(const Batch& batch, Episodes& episodes, Verdict& verdict) {
  if (history_.regime) {
    if (compare(batch, history_.regime->usual, episodes)) return true;
    if (history_.refused <= std::min(options_.patience, history_.accepted)) return false;
    if (!history_.before_change) {
      history_.before_change = history_.regime;
      verdict.save_learner();
    }
  } else {
    history_.regime.emplace();
  }
  const detail::Profile median = detail::median_profile({episodes.begin(), episodes.end()});
  history_.regime->usual = detail::Envelope::of(median);
  history_.regime->last_sizes = history_.regime->last_opening =
      Eigen::ArrayXd::Zero(median.opening.size());
  history_.accepted = 0;
  compare(batch, history_.regime->usual, episodes);
  return true;
}

/// The weight of each episode by its rewards. Together, the misses that too few episodes confirm
/// may move the sum of the batch's rewards by one standard error.
RPG_INLINE Eigen::ArrayXd EpisodeGuard::bound_rewards(const Batch& batch, const Episodes& episodes,
                                                      const detail::Doubts* doubts) {
  detail::Regime& regime = *history_.regime;
  const double deviation = regime.usual.reward_deviation;
  const RewardRange band =
      options_.reward_range.value_or(regime.usual.band_for(detail::ordinary_profiles(episodes)));
  const detail::RewardMisses misses{batch, episodes, band, deviation, doubts};
  const double share = options_.adversary_share;
  regime.plausible_misses.add(misses.plausible_sums, share);
  regime.all_misses.add(misses.sums, std::max(1.0 / 3, share));

  // A regime's first batch has nothing else to go by, so a weaker consensus counts in it.
  const auto first_impression = [&] {
    return std::max(detail::median_of(misses.sums, std::identity{}),
                    options_.max_pull * regime.plausible_misses.likely_level(share));
  };
  const double believed =
      std::max(detail::believed_miss(*this), history_.accepted == 0 ? first_impression() : 0);
  const double scale = std::max(deviation, misses.reward_scale(batch, episodes, believed));
  // A first reward, after none at all, has nothing to outweigh.
  if (regime.usual.band.low == regime.usual.band.high && believed == 0)
    return Eigen::ArrayXd::Ones(misses.sums.size());
  Eigen::ArrayXd limits(misses.sums.size());
  for (Index i = 0; i < limits.size(); ++i) {
    const double common = misses.common_rate * static_cast<double>(episodes[i].steps);
    limits[i] = std::max(believed, options_.max_pull * common);
  }
  Eigen::ArrayXd weights = detail::rules::bounded_weights(
      misses.expected_pulls + misses.sums, misses.expected_pulls + limits,
      scale * std::sqrt(static_cast<double>(batch.steps())));
  // An episode that contradicts the others pulls the less, the further off it is. Once a task is
  // mastered, even a bounded pull would be all that the learner has to follow.
  for (Index i = 0; i < weights.size(); ++i)
    weights[i] *= misses.plausible_sums[i] > 0 ? 1 : weights[i];
  return weights;
}

/// An adversary who hides the ends of its episodes would own most of the steps. So the steps beyond
/// a believed length may together add a quarter to the others.
RPG_INLINE void EpisodeGuard::bound_lengths(const Episodes& episodes, Verdict& verdict) {
  Eigen::ArrayXd lengths(std::ssize(episodes));
  for (Index i = 0; i < lengths.size(); ++i) lengths[i] = static_cast<double>(episodes[i].steps);
  detail::Consensus& consensus = history_.regime->length;
  consensus.add(lengths, options_.adversary_share);
  // The pull of noise grows as the root of the length.
  const double believed = options_.max_pull * options_.max_pull *
                          std::max(consensus.level(), detail::median_of(episodes, &Stats::steps));
  const Eigen::ArrayXd weights = detail::rules::bounded_weights(
      lengths, Eigen::ArrayXd::Constant(lengths.size(), believed), lengths.min(believed).sum() / 4);
  for (Index i = 0; i < lengths.size(); ++i)
    verdict.scale_episode(episodes[i].episode, weights[i], "much longer than usual");
}

/// The networks see clipped observations, so an outlying one can harm only the normaliser. It may
/// be the very state that the policy should seek, and is cut only if no plant could move so fast.
RPG_INLINE void EpisodeGuard::bound_observations(const Episodes& episodes, Verdict& verdict) const {
  constexpr double impossible = 1000;
  // The envelope moves with the data, so the z-scores of earlier batches do not count.
  Eigen::ArrayXd scores(std::ssize(episodes));
  for (Index i = 0; i < scores.size(); ++i)
    scores[i] = episodes[i].is_ordinary() ? episodes[i].z_score : 0;
  detail::Consensus consensus;
  consensus.add(scores, options_.adversary_share);
  const double z = std::max(believed_z_score(episodes), options_.max_pull * consensus.level());

  // An episode adds T z² to the normaliser's sum of squares.
  Eigen::ArrayXd squares(std::ssize(episodes));
  Eigen::ArrayXd believed(std::ssize(episodes));
  for (Index i = 0; i < squares.size(); ++i) {
    const auto steps = static_cast<double>(episodes[i].steps);
    squares[i] = steps * episodes[i].z_score * episodes[i].z_score;
    believed[i] = steps * z * z;
  }
  const Eigen::ArrayXd weights = detail::rules::bounded_weights(squares, believed, believed.sum());
  for (Index i = 0; i < squares.size(); ++i) {
    const Stats& stats = episodes[i];
    if (weights[i] == 1) continue;
    const std::string reason =
        "observation " + std::to_string(stats.furthest_channel) + " is far from the usual";
    verdict.scale_observations(stats.episode, weights[i], reason);
    if (stats.excess_motion > impossible) verdict.scale_episode(stats.episode, 0, reason);
  }
}

RPG_INLINE void EpisodeGuard::remember(const Episodes& episodes) {
  std::vector<detail::Profile> profiles = detail::ordinary_profiles(episodes);
  if (profiles.empty()) profiles.assign(episodes.begin(), episodes.end());
  const detail::Profile median = detail::median_profile(profiles);
  history_.regime->usual.widen(profiles, median);
  history_.regime->last_sizes = median.sizes();
  history_.regime->last_opening = median.opening;
  history_.refused = 0;
  ++history_.accepted;
}

RPG_INLINE void EpisodeGuard::weigh_stakes(const Batch& batch, const Episodes& episodes,
                                           const Eigen::ArrayXd& weights, Verdict& verdict) {
  const Eigen::VectorXd mended = batch.rewards();
  const detail::Doubts* doubts = verdict.doubts();
  const bool was_examined = doubts != nullptr && doubts->predictions.size() > 0;
  const Eigen::VectorXd& recorded = was_examined ? doubts->recorded : mended;

  // An episode that cannot be true has no say.
  Eigen::VectorXd possible = Eigen::VectorXd::Constant(batch.steps(), detail::not_a_number);
  Eigen::VectorXd step_weights = Eigen::VectorXd::Zero(batch.steps());
  for (Index i = 0; i < weights.size(); ++i) {
    const Index first = batch.first_step(episodes[i].episode);
    possible.segment(first, episodes[i].steps) = recorded.segment(first, episodes[i].steps);
    step_weights.segment(first, episodes[i].steps).setConstant(weights[i]);
  }
  std::string warning =
      stakes_.add({possible, mended, was_examined ? doubts->predictions : mended, step_weights});
  if (!warning.empty()) verdict.warn(std::move(warning));
}

}  // namespace rpg
