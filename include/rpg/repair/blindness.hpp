#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/product.hpp>
#include <rpg/repair/features.hpp>
#include <rpg/repair/reward_model.hpp>
#include <rpg/repair/surprises.hpp>
#include <utility>

namespace rpg::detail {

/// Tests whether the surprises of the recent batches strike regardless of state and action. If they
/// do, replacing them does not change which policy is best.
///
/// It is a score test. With uᵢ the miss of step i less that of a BlindFault, and φ a standardised
/// signal of the step, S = Σ uᵢ φᵢ is noise if the fault is blind, with the variance V = Σ uᵢ² φᵢ².
/// The signals are the model's inputs, its first hidden layer, and products of an action and an
/// input, which show luck that depends on the right action for the state.
class BlindnessTest {
 public:
  explicit BlindnessTest(Index features)
      : scores_{Eigen::ArrayXd::Zero(features + RewardModel::width + most_products)},
        variances_{scores_} {}

  /// Takes in the large surprises of a batch in which they matter.
  void add(const Surprises& surprises, RewardModel& model, const RewardFeatures& features) {
    // Misses count in units of their batch's typical one, so that no batch drowns the others.
    const double unit = surprises.typical_size();
    const double count = surprises.misses.lpNorm<1>() / unit;
    const BlindFault fault{surprises};
    const auto [scores, variances] =
        score((surprises.misses - fault.mean_misses) / unit, surprises.counted, model, features);
    const double honest_signal =
        surprises.counted_steps() * surprises.spread * std::max(1.0, std::abs(fault.gain)) / unit;
    const double tolerance = negligible * std::min(count, honest_signal);

    const double kept = memory_after(count);
    scores_ = kept * scores_ + scores;
    variances_ = kept * kept * variances_ + variances;
    tolerance_ = kept * tolerance_ + tolerance;
    count_ = kept * count_ + count;
    dependent_ =
        stands_out(scores, variances, tolerance) || stands_out(scores_, variances_, tolerance_);
  }

  /// Whether there have been enough surprises for a dependence to show.
  bool has_evidence() const { return count_ >= least_count; }

  /// Whether the latest batch shows a dependence, alone or with the earlier ones.
  bool finds_dependence() const { return dependent_; }

  /// How much of the earlier evidence is kept when `count` surprises come in. The memory holds
  /// about 1000 surprises or 10 batches, whichever is more.
  static double memory_after(double count) { return std::max(0.9, std::exp(-count / 1000)); }

  void serialize(Archive& archive) {
    archive("scores", scores_);
    archive("variances", variances_);
    archive("tolerance", tolerance_);
    archive("count", count_);
  }

 private:
  /// The bar for a dependence, in deviations. Noise passes it for one of 1000 signals less than one
  /// time in 100.
  static constexpr double significant = 4.5;
  /// The least number of surprises to judge by. Luck on one arm of two then stands √30 = 5.5
  /// deviations out.
  static constexpr double least_count = 30;
  /// The model is not exact, so some dependence always shows in the end. It is neglected if it is
  /// under this share both of the surprises' own size and of the spread of the honest rewards.
  static constexpr double negligible = 0.25;

  static constexpr Index most_products = 256;

  /// For some signal, |S| is both over 4.5 √V and too large to neglect.
  static bool stands_out(const Eigen::ArrayXd& scores, const Eigen::ArrayXd& variances,
                         double tolerance) {
    return (scores.abs() > (significant * variances.sqrt()).max(tolerance)).any();
  }

  /// The signals of some steps as columns. Products are taken for as many actions as there is room.
  static void write_signals(const Matrix& inputs, const Matrix& hidden, Index actions,
                            Matrix& signals) {
    const Index size = inputs.rows();
    const Index factors = std::min(actions, most_products / size);
    signals.resize(hidden.rows() + (1 + factors) * size, inputs.cols());
    signals.topRows(hidden.rows()) = hidden;
    signals.middleRows(hidden.rows(), size) = inputs;
    for (Index k = 1; k <= factors; ++k)
      signals.middleRows(hidden.rows() + k * size, size) =
          inputs * inputs.row(size - k).asDiagonal();
  }

  /// S and V of one batch, for each signal.
  std::pair<Eigen::ArrayXd, Eigen::ArrayXd> score(const Eigen::VectorXd& u, const Vector& counted,
                                                  RewardModel& model,
                                                  const RewardFeatures& features) const {
    // The sums over the steps of φ and of φ², each with three weights: 1, u and u².
    Matrix weights(u.size(), 3);
    weights << counted, u.cast<float>(), u.cwiseAbs2().cast<float>();
    Eigen::ArrayXXd first = Eigen::ArrayXXd::Zero(scores_.size(), 3);
    Eigen::ArrayXXd second = first;
    Matrix signals;
    model.for_each_chunk(features, [&](Chunk chunk, const Matrix& inputs, const Matrix& hidden) {
      const auto add_to = [&](Eigen::ArrayXXd& sums) {
        multiply(signals, Strided::of(weights.middleRows(chunk.first, chunk.size)),
                 [&](const auto& piece) {
                   sums.col(piece.col).segment(piece.row, piece.values.size()) +=
                       piece.values.template cast<double>();
                 });
      };
      write_signals(inputs, hidden, features.actions(), signals);
      add_to(first);
      signals = signals.cwiseAbs2();
      add_to(second);
    });

    const double steps = counted.cast<double>().sum();
    const double sum = u.sum();
    const double squares = u.squaredNorm();
    Eigen::ArrayXd scores = Eigen::ArrayXd::Zero(scores_.size());
    Eigen::ArrayXd variances = scores;
    for (Index j = 0; j < scores.size(); ++j) {
      const double mean = first(j, 0) / steps;
      const double variance = second(j, 0) / steps - mean * mean;
      if (variance < 1e-4 * (1 + mean * mean)) continue;  // The signal is constant, up to rounding.
      scores[j] = (first(j, 1) - mean * sum) / std::sqrt(variance);
      // Σ u² is the floor, since a rare signal that no surprise has met yet makes V too small.
      variances[j] = std::max(
          squares, (second(j, 2) - 2 * mean * first(j, 2) + mean * mean * squares) / variance);
    }
    return {scores, variances};
  }

  Eigen::ArrayXd scores_;     // S, for each signal
  Eigen::ArrayXd variances_;  // V
  double tolerance_ = 0;      // the largest S that is negligible
  double count_ = 0;          // of the surprises, in which the small ones of a batch count less
  bool dependent_ = false;    // which follows from the latest batch, and so is not saved
};

}  // namespace rpg::detail
