#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/math/robust_scale.hpp>
#include <rpg/repair/blindness.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/reward_model.hpp>
#include <rpg/repair/surprises.hpp>
#include <vector>

// The rules that keep sparse rewards, which are too few for BlindnessTest to see among the faults.

namespace rpg::detail {

/// Whether mending would leave nothing to learn from: 95% of the other rewards are the same, and
/// either that is 0, or no episode can earn more of it by ending sooner or later.
///
/// Where all episodes run out of time, a constant below 0 may be the cost of each step until a goal
/// that none has reached yet. A learner that followed blind faults there would stop exploring. So
/// surprises then count as the signal only if they are of the constant's own size, as a win of +1
/// is among losses of −1.
inline bool are_the_only_signal(const Batch& batch, const Eigen::VectorXd& rewards,
                                const Surprises& surprises) {
  std::vector<double> others;
  for (Index i = 0; i < batch.steps(); ++i) {
    if (surprises.counted[i] > 0 && !surprises.at(i)) others.push_back(rewards[i]);
  }
  if (others.empty()) return true;
  const double usual = median(others);
  if (20 * std::count(others.begin(), others.end(), usual) < 19 * std::ssize(others)) return false;
  constexpr double same_size = 3;  // A win of +1 lies 2 from a loss of −1.
  const bool awaits_goal = usual < 0 && !batch[0].terminated;
  if (awaits_goal && surprises.typical_size() > same_size * -usual) return false;
  return usual == 0 || std::all_of(batch.begin(), batch.end(), [&](const Episode& episode) {
           return episode.steps() == batch[0].steps() && episode.terminated == batch[0].terminated;
         });
}

/// Many tasks pay a bonus or a penalty at an episode's last step. This counts whether last steps
/// surprise more often than the others, for falls and for time limits apart.
class EndingTest {
 public:
  /// Takes the last steps out of the reckoning, if they do by over 1.5 deviations. The bar is low,
  /// since to keep a few faults costs far less than to lose the goal.
  void leave_out_bonuses(const Batch& batch, Surprises& surprises) {
    constexpr double deviations = 1.5;
    const auto count = static_cast<double>(surprises.count());
    const double rate = count / surprises.counted_steps();
    const double kept = BlindnessTest::memory_after(count);
    excess_ *= kept;
    variance_ *= kept * kept;
    const auto for_each_ending = [&](const auto& visit) {
      for (Index e = 0; e < batch.size(); ++e) {
        const Index last = batch.first_step(e + 1) - 1;
        if (batch[e].steps() > 1 && surprises.counted[last] > 0)
          visit(last, batch[e].terminated ? 1 : 0);
      }
    };
    for_each_ending([&](Index last, Index kind) {
      excess_[kind] += (surprises.at(last) ? 1 : 0) - rate;
      variance_[kind] += rate * (1 - rate);
    });
    for_each_ending([&](Index last, Index kind) {
      if (excess_[kind] > deviations * std::sqrt(variance_[kind])) surprises.leave_out(last, 1);
    });
  }

  void serialize(Archive& archive) {
    archive("excess", excess_);
    archive("variance", variance_);
  }

 private:
  Eigen::Array2d excess_{0, 0};  // of the surprises at last steps, over what chance gives
  Eigen::Array2d variance_{0, 0};
};

/// Remembers how large the surprises usually are. The evidence that they are faults says nothing of
/// one that is far larger, which may be a first find of a sparse reward.
class SurpriseSizes {
 public:
  /// 4 times the geometric mean of the recent batches' largest misses, this batch's included.
  double largest_familiar(const Surprises& surprises) {
    constexpr double factor = 4;
    constexpr double kept = 0.8;
    log_sum_ = kept * log_sum_ + std::log(surprises.misses.lpNorm<Eigen::Infinity>());
    weight_ = kept * weight_ + 1;
    return factor * std::exp(log_sum_ / weight_);
  }

  void serialize(Archive& archive) {
    archive("log_sum", log_sum_);
    archive("weight", weight_);
  }

 private:
  double log_sum_ = 0;
  double weight_ = 0;
};

/// Tells sparse rewards from luck and lies. If a surprise follows from the step itself, the most
/// similar step of another episode tends to be a surprise too. Otherwise it tends not to be.
class NeighbourTest {
 public:
  /// Finds the nearest neighbours of up to 32 of the batch's surprises.
  void add(const Batch& batch, const Surprises& surprises, RewardModel& model,
           const RewardFeatures& features) {
    constexpr Index most_probes = 32;
    const Index stride = (surprises.count() - 1) / most_probes + 1;
    std::vector<Index> probes;
    for (Index i = 0, seen = 0; i < features.steps(); ++i) {
      if (surprises.at(i) && seen++ % stride == 0) probes.push_back(i);
    }
    const Matrix points = model.inputs_of(features, probes);
    std::vector<float> distances(probes.size(), HUGE_VALF);
    std::vector<Index> nearest = probes;
    model.for_each_chunk(
        features, [&](Chunk chunk, const Matrix& inputs, const Matrix& /*hidden*/) {
          for (Index k = 0; k < points.cols(); ++k) {
            const Index episode = batch.episode_of(probes[k]);
            const Index first = batch.size() > 1 ? batch.first_step(episode) : probes[k];
            const Index end = batch.size() > 1 ? batch.first_step(episode + 1) : probes[k] + 1;
            for (Index i = 0, step = chunk.first; i < chunk.size; ++i, ++step) {
              if ((step >= first && step < end) || surprises.counted[step] == 0) continue;
              const float distance = (inputs.col(i) - points.col(k)).squaredNorm();
              if (distance >= distances[k]) continue;
              distances[k] = distance;
              nearest[k] = step;
            }
          }
        });

    constexpr double kept = 0.9;
    const auto agree = [&](Index step) { return surprises.at(step); };
    probed_ = kept * probed_ + static_cast<double>(probes.size());
    agreed_ =
        kept * agreed_ + static_cast<double>(std::count_if(nearest.begin(), nearest.end(), agree));
  }

  /// Whether over a third of the neighbours were surprises too.
  bool confirm() const { return 3 * agreed_ > probed_; }

  void serialize(Archive& archive) {
    archive("probed", probed_);
    archive("agreed", agreed_);
  }

 private:
  double probed_ = 0;
  double agreed_ = 0;
};

}  // namespace rpg::detail
