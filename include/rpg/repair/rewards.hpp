#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/math/robust_scale.hpp>
#include <rpg/repair/blindness.hpp>
#include <rpg/repair/doubts.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/luck.hpp>
#include <rpg/repair/options.hpp>
#include <rpg/repair/report.hpp>
#include <rpg/repair/reward_model.hpp>
#include <rpg/repair/surprises.hpp>
#include <vector>

namespace rpg::detail {

/// Takes the episodes out of the reckoning in which far more of the `misses` are not 0 than in the
/// median episode. Such an episode is corrupt or new as a whole, and it is for a filter to weigh.
inline void leave_out_suspect_episodes(const Batch& batch, const Eigen::VectorXd& misses,
                                       Surprises& surprises) {
  constexpr double least_excess = 0.2;  // in shares of the episode's steps
  constexpr double deviations = 4;      // of the binomial count, so that chance does not explain it
  const Eigen::ArrayXd faulty = (misses.array() != 0).cast<double>();
  std::vector<double> shares;
  shares.reserve(batch.size());
  for (Index e = 0; e < batch.size(); ++e)
    shares.push_back(faulty.segment(batch.first_step(e), batch[e].steps()).mean());
  std::vector<double> sorted = shares;
  const auto lower_median = sorted.begin() + (batch.size() - 1) / 2;
  std::nth_element(sorted.begin(), lower_median, sorted.end());
  const double usual = *lower_median;
  const double rate = std::clamp(std::max(usual, std::min(faulty.mean(), usual + 0.1)), 0.05, 0.95);

  for (Index e = 0; e < batch.size(); ++e) {
    const Index steps = batch[e].steps();
    const double chance = std::sqrt(rate * (1 - rate) / static_cast<double>(steps));
    if (steps >= 3 && shares[e] - usual > std::max(least_excess, deviations * chance))
      surprises.leave_out(batch.first_step(e), steps);
  }
}

/// The rewards, but NaN for so many steps of a long episode that it counts for at most four median
/// ones. An adversary who hides the ends of its episodes would otherwise teach the model.
inline Eigen::VectorXd evenly_by_episode(const Batch& batch, Eigen::VectorXd rewards) {
  std::vector<double> lengths;
  for (const Episode& episode : batch) lengths.push_back(static_cast<double>(episode.steps()));
  const double most = 4 * median(lengths);
  for (Index e = 0; e < batch.size(); ++e) {
    const auto stride = static_cast<Index>(std::ceil(lengths[e] / most));
    for (Index t = 0; stride > 1 && t < batch[e].steps(); ++t) {
      if (t % stride != 0) rewards[batch.first_step(e) + t] = not_a_number;
    }
  }
  return rewards;
}

/// If most rewards are one exact value, a prediction near that becomes that value. Where the honest
/// reward is constant, the model's errors would otherwise be all that a learner has to follow.
inline Eigen::VectorXd rounded(const Eigen::VectorXd& rewards, Eigen::VectorXd predictions) {
  constexpr double near = 0.25;  // in median distances of the other rewards from that value
  if (rewards.array().isNaN().all()) return predictions;
  const auto [usual, distance] = median_and_distance(rewards);
  if (2 * std::count(rewards.begin(), rewards.end(), usual) <= (!rewards.array().isNaN()).count())
    return predictions;
  for (double& prediction : predictions) {
    if (std::abs(prediction - usual) <= near * distance) prediction = usual;
  }
  return predictions;
}

/// Replaces false rewards by their predictions. docs/repair.md gives the rules.
class RewardRepair {
 public:
  RewardRepair(Index features, const RepairOptions& options)
      : options_{options}, model_{features, options.seed}, blindness_{features} {}

  Index features() const { return model_.inputs(); }

  /// Returns the rewards of all steps, mended.
  Eigen::VectorXd mend(const Batch& batch, const RewardFeatures& features, RepairReport& report,
                       Doubts& doubts) {
    Eigen::VectorXd rewards = batch.rewards();
    const Eigen::VectorXd usable =
        rewards.unaryExpr([&](double r) { return possible(r) ? r : not_a_number; });
    if (options_.trust_rewards && !usable.hasNaN()) return rewards;

    const Eigen::VectorXd sample = evenly_by_episode(batch, usable);
    const Eigen::VectorXd predictions = rounded(sample, model_.fit(features, sample));
    Surprises surprises{usable, predictions, model_.error()};
    doubts.recorded = usable;
    doubts.predictions = predictions;
    doubts.threshold = surprises.threshold;
    // The model's own small mistakes could hide an episode with many large surprises.
    leave_out_suspect_episodes(batch, surprises.misses, surprises);
    if (surprises.count() > 0)
      leave_out_suspect_episodes(batch, surprises.large_ones().misses, surprises);
    const std::vector<bool> false_surprises = judge(batch, features, usable, surprises, report);

    doubts.real_size = real_size_;

    for (Index e = 0, i = 0; e < batch.size(); ++e) {
      for (; i < batch.first_step(e + 1); ++i) {
        Anomaly anomaly = Anomaly::surprising;
        if (!fits_float(rewards[i])) {
          anomaly = Anomaly::not_finite;
        } else if (!possible(rewards[i])) {
          anomaly = Anomaly::out_of_range;
        } else if (!false_surprises[i]) {
          continue;
        }
        const auto& range = options_.reward_range;
        rewards[i] = range ? std::clamp(predictions[i], range->low, range->high) : predictions[i];
        report.add({Finding::reward, anomaly, 1});
        report.mended[i] = true;
      }
    }
    return rewards;
  }

  void serialize(Archive& archive) {
    archive("model", model_);
    archive("blindness", blindness_);
    archive("endings", endings_);
    archive("sizes", sizes_);
    archive("neighbours", neighbours_);
    if (!archive.has("real_size")) return;
    archive("real_size", real_size_);
    archive.count("is_luck", is_luck_, 1);
  }

 private:
  static bool fits_float(double reward) {
    return std::abs(reward) <= std::numeric_limits<float>::max();
  }

  bool possible(double reward) const {
    return fits_float(reward) && (!options_.reward_range || options_.trust_rewards ||
                                  options_.reward_range->contains(reward));
  }

  /// For each step, whether it is a surprise that is taken to be false.
  std::vector<bool> judge(const Batch& batch, const RewardFeatures& features,
                          const Eigen::VectorXd& rewards, Surprises& surprises,
                          RepairReport& report) {
    std::vector<bool> is_false(batch.steps());
    if (options_.trust_rewards || surprises.count() == 0) return is_false;
    const Index real = surprises.leave_out_up_to(real_size_);
    if (is_luck_ > 0) report.add({Finding::reward, Anomaly::luck_or_attack, real});
    if (!surprises.matter() || are_the_only_signal(batch, rewards, surprises)) return is_false;
    endings_.leave_out_bonuses(batch, surprises);
    if (!surprises.matter()) return is_false;

    const Surprises large = surprises.large_ones();
    const double largest = sizes_.largest_familiar(large);
    blindness_.add(batch, large, model_, features);
    if (blindness_.finds_dependence()) {
      neighbours_.add(batch, large, model_, features);
      const bool is_luck = !neighbours_.confirm();
      if (!is_luck || !options_.deterministic_reward) {
        if (is_luck) report.add({Finding::reward, Anomaly::luck_or_attack, surprises.count()});
        if (blindness_.is_certain()) believe(large, is_luck);
        return is_false;
      }
    }
    if (!(options_.deterministic_reward ? blindness_.has_evidence()
                                        : blindness_.rules_out_dependence()))
      return is_false;
    const Surprises small = surprises.without(large);
    const bool keeps_small =
        small.count() > large.count() && are_model_errors(batch, small, features);
    const Surprises& faults = keeps_small ? large : surprises;
    for (Index i = 0; i < batch.steps(); ++i)
      is_false[i] = faults.at(i) && std::abs(surprises.misses[i]) <= largest;
    return is_false;
  }

  /// The evidence on the large surprises says nothing of a multitude of small ones. Those are the
  /// model's own errors, as after a change of season, unless they matter and strike blindly too.
  bool are_model_errors(const Batch& batch, const Surprises& small,
                        const RewardFeatures& features) {
    if (!small.matter()) return true;
    BlindnessTest test{features.size()};
    test.add(batch, small, model_, features);
    return test.finds_dependence();
  }

  /// Remembers that surprises of this size are real. Their dependence on the policy would not show
  /// again once that has settled. Any larger ones are tested afresh.
  void believe(const Surprises& surprises, bool is_luck) {
    real_size_ = 2 * surprises.typical_size();
    is_luck_ = is_luck ? 1 : 0;
    blindness_ = BlindnessTest{features()};
  }

  RepairOptions options_;
  RewardModel model_;
  BlindnessTest blindness_;
  EndingTest endings_;
  SurpriseSizes sizes_;
  NeighbourTest neighbours_;
  double real_size_ = 0;  // Surprises up to this size have been shown to follow the policy.
  Index is_luck_ = 0;     // 1 if those came only sometimes in the same state, and else 0.
};

}  // namespace rpg::detail
