#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/math/robust_scale.hpp>
#include <rpg/repair/blindness.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/luck.hpp>
#include <rpg/repair/options.hpp>
#include <rpg/repair/report.hpp>
#include <rpg/repair/reward_model.hpp>
#include <rpg/repair/surprises.hpp>
#include <vector>

namespace rpg::detail {

/// For each episode, whether it has far more faulty steps than the median episode. Such an episode
/// is corrupt or new as a whole, and it is for a filter to weigh.
inline std::vector<bool> spoilt_episodes(const Batch& batch, const Eigen::ArrayXd& faulty) {
  constexpr double least_excess = 0.2;  // in shares of the episode's steps
  constexpr double deviations = 4;      // of the binomial count, so that chance does not explain it
  std::vector<double> shares;
  shares.reserve(batch.size());
  for (Index e = 0; e < batch.size(); ++e)
    shares.push_back(faulty.segment(batch.first_step(e), batch[e].steps()).mean());
  std::vector<double> sorted = shares;
  const auto lower_median = sorted.begin() + (batch.size() - 1) / 2;
  std::nth_element(sorted.begin(), lower_median, sorted.end());
  const double usual = *lower_median;
  const double rate = std::clamp(std::max(usual, std::min(faulty.mean(), usual + 0.1)), 0.05, 0.95);

  std::vector<bool> spoilt;
  for (Index e = 0; e < batch.size(); ++e) {
    const double chance = std::sqrt(rate * (1 - rate) / static_cast<double>(batch[e].steps()));
    spoilt.push_back(batch[e].steps() >= 3 &&
                     shares[e] - usual > std::max(least_excess, deviations * chance));
  }
  return spoilt;
}

/// What a false reward at each step is replaced by: its prediction. But if most rewards are one
/// exact value, a prediction near that becomes that value. Where the honest reward is constant, the
/// model's small errors would otherwise be all that a learner has to follow.
inline Eigen::VectorXd replacements(const Eigen::VectorXd& rewards, Eigen::VectorXd predictions) {
  constexpr double near = 0.02;  // in median distances of the other rewards from that value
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
  Eigen::VectorXd mend(const Batch& batch, const RewardFeatures& features, RepairReport& report) {
    Eigen::VectorXd rewards = batch.rewards();
    const Eigen::VectorXd usable =
        rewards.unaryExpr([&](double r) { return possible(r) ? r : not_a_number; });
    if (usable.array().isNaN().all()) return rewards;

    const Eigen::VectorXd predictions = model_.fit(features, usable);
    Surprises surprises{usable, predictions, model_.error()};
    const std::vector<bool> spoilt = spoilt_episodes(
        batch, (usable.array().isNaN() || surprises.misses.array() != 0).cast<double>());
    for (Index e = 0; e < batch.size(); ++e) {
      if (spoilt[e]) surprises.leave_out(batch.first_step(e), batch[e].steps());
    }
    const std::vector<bool> false_surprises = judge(batch, features, usable, surprises, report);

    const Eigen::VectorXd mended = replacements(usable, predictions);
    for (Index e = 0, i = 0; e < batch.size(); ++e) {
      for (; i < batch.first_step(e + 1); ++i) {
        Anomaly anomaly = Anomaly::surprising;
        if (!fits_float(rewards[i])) {
          anomaly = Anomaly::not_finite;
        } else if (!possible(rewards[i]) && !spoilt[e]) {
          anomaly = Anomaly::out_of_range;
        } else if (!false_surprises[i] || mended[i] == rewards[i]) {
          continue;
        }
        const auto& range = options_.reward_range;
        rewards[i] = range ? std::clamp(mended[i], range->low, range->high) : mended[i];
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
  }

 private:
  static bool fits_float(double reward) {
    return std::abs(reward) <= std::numeric_limits<float>::max();
  }

  bool possible(double reward) const {
    return fits_float(reward) &&
           (!options_.reward_range || options_.reward_range->contains(reward));
  }

  /// For each step, whether it is a surprise that is taken to be false.
  std::vector<bool> judge(const Batch& batch, const RewardFeatures& features,
                          const Eigen::VectorXd& rewards, Surprises& surprises,
                          RepairReport& report) {
    std::vector<bool> is_false(batch.steps());
    if (!surprises.matter() || are_the_only_signal(batch, rewards, surprises)) return is_false;
    endings_.leave_out_bonuses(batch, surprises);
    if (!surprises.matter()) return is_false;

    const Surprises large = surprises.large_ones();
    const double largest = sizes_.largest_familiar(large);
    blindness_.add(large, model_, features);
    if (!blindness_.has_evidence()) return is_false;
    if (blindness_.finds_dependence()) {
      neighbours_.add(batch, large, model_, features);
      if (neighbours_.confirm()) {
        model_.reach_for(large.typical_size());
        return is_false;
      }
      if (!options_.deterministic_reward) {
        report.add({Finding::reward, Anomaly::luck_or_attack, surprises.count()});
        return is_false;
      }
    }
    const Surprises& faults = surprises.others_are_mistakes(large) ? large : surprises;
    for (Index i = 0; i < batch.steps(); ++i)
      is_false[i] = faults.at(i) && std::abs(surprises.misses[i]) <= largest;
    return is_false;
  }

  RepairOptions options_;
  RewardModel model_;
  BlindnessTest blindness_;
  EndingTest endings_;
  SurpriseSizes sizes_;
  NeighbourTest neighbours_;
};

}  // namespace rpg::detail
