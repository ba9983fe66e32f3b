#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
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
/// signal of that step or of one of the eleven before it, S = Σ uᵢ φᵢ is noise if the fault is
/// blind, with the variance V = Σ uᵢ² φᵢ². The signals are the model's inputs, its first hidden
/// layer, and products of an action and an input, which show luck that depends on the right action
/// for the state.
class BlindnessTest {
 public:
  explicit BlindnessTest(Index features)
      : scores_{Eigen::ArrayXXd::Zero(features + RewardModel::width + most_products, lags)},
        variances_{scores_} {}

  /// Takes in the large surprises of a batch in which they matter.
  void add(const Batch& batch, const Surprises& surprises, RewardModel& model,
           const RewardFeatures& features) {
    // Misses count in units of their batch's typical one, so that no batch drowns the others.
    const double unit = surprises.typical_size();
    const double count = surprises.misses.lpNorm<1>() / unit;
    const BlindFault fault{surprises};
    const auto [scores, variances] =
        score(batch, (surprises.misses - fault.mean_misses) / unit, model, features);
    const double honest_signal =
        surprises.counted_steps() * surprises.spread * std::max(1.0, std::abs(fault.gain)) / unit;

    const double kept = memory_after(count);
    scores_ = kept * scores_ + scores;
    variances_ = kept * kept * variances_ + variances;
    tolerance_ = kept * tolerance_ + negligible * std::min(count, honest_signal);
    count_ = kept * count_ + count;
  }

  /// Whether a dependence that matters can be ruled out, and not merely fails to show. For each
  /// input |S| + 1.5 √V must be under 0.45 for each surprise. Luck whose chance is proportional to
  /// an action in [0, 1] gives about 0.55.
  bool rules_out_dependence() const {
    constexpr double margin = 1.5;
    constexpr double effect = 0.45;
    for (Index j = RewardModel::width; j < RewardModel::width + inputs(); ++j) {
      for (Index lag = 0; lag < lags; ++lag) {
        if (std::abs(scores_(j, lag)) + margin * std::sqrt(variances_(j, lag)) >= effect * count_)
          return false;
      }
    }
    return true;
  }

  /// Whether there have been enough surprises for one that a state always causes to show.
  bool has_evidence() const { return count_ >= 30; }

  bool finds_dependence() const { return stands_out(significant); }

  /// Whether the dependence is so clear and so strong that it need never be tested again. A weak
  /// one may come from the model's own errors, which pass.
  bool is_certain() const { return stands_out(certain) && !rules_out_dependence(); }

  /// How much of the earlier evidence is kept when `count` surprises come in. The memory holds
  /// about 1000 surprises or 10 batches, whichever is more.
  static double memory_after(double count) { return std::max(0.9, std::exp(-count / 1000)); }

  void serialize(Archive& archive) {
    // Versions up to 1.1 tested only a surprise's own step, and saved no more.
    Eigen::ArrayXd own_scores = scores_.col(0);
    Eigen::ArrayXd own_variances = variances_.col(0);
    if (archive.has("lagged_scores")) {
      archive("lagged_scores", scores_);
      archive("lagged_variances", variances_);
    } else {
      archive("scores", own_scores);
      archive("variances", own_variances);
      scores_.col(0) = own_scores;
      variances_.col(0) = own_variances;
    }
    archive("tolerance", tolerance_);
    archive("count", count_);
  }

 private:
  static constexpr Index lags = 12;
  static constexpr Index most_products = 256;

  /// The most often that noise may pass for a dependence, and for a certain one.
  static constexpr double significant = 0.03;
  static constexpr double certain = 0.001;
  /// The model is not exact, so some dependence always shows in the end. It is neglected if it is
  /// under this share both of the surprises' own size and of the spread of the honest rewards.
  static constexpr double negligible = 0.25;

  Index inputs() const { return scores_.rows() - RewardModel::width - most_products; }

  /// For some signal, |S| is too large to neglect, and over √(2 V log(K / α)). Noise passes that
  /// bar for one of K signals less often than α. The inputs are the likeliest causes, so they are
  /// tested as a family of their own.
  bool stands_out(double alpha) const {
    for (Index j = 0; j < scores_.rows(); ++j) {
      const bool is_input = j >= RewardModel::width && j < RewardModel::width + inputs();
      const auto family = static_cast<double>(lags * (is_input ? inputs() : scores_.rows()));
      const double factor = 2 * std::log(family / alpha);
      for (Index lag = 0; lag < lags; ++lag) {
        if (std::abs(scores_(j, lag)) >
            std::max(tolerance_, std::sqrt(factor * variances_(j, lag))))
          return true;
      }
    }
    return false;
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

  /// A row for each step. It has a 1, and then for each lag the u of so many steps later, and u².
  static Matrix lagged_weights(const Batch& batch, const Eigen::VectorXd& u) {
    Matrix weights = Matrix::Zero(u.size(), 1 + 2 * lags);
    for (Index e = 0, i = 0; e < batch.size(); ++e) {
      for (const Index end = batch.first_step(e + 1); i < end; ++i) {
        weights(i, 0) = 1;
        for (Index lag = 0; lag < std::min(lags, end - i); ++lag) {
          weights(i, 1 + 2 * lag) = static_cast<float>(u[i + lag]);
          weights(i, 2 + 2 * lag) = static_cast<float>(u[i + lag] * u[i + lag]);
        }
      }
    }
    return weights;
  }

  /// S and V of one batch, for each signal and lag.
  std::pair<Eigen::ArrayXXd, Eigen::ArrayXXd> score(const Batch& batch, const Eigen::VectorXd& u,
                                                    RewardModel& model,
                                                    const RewardFeatures& features) const {
    // The sums over the steps of φ and of φ², with each of those weights.
    const Matrix weights = lagged_weights(batch, u);
    Eigen::ArrayXXd first = Eigen::ArrayXXd::Zero(scores_.rows(), weights.cols());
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

    // V is far too small where no surprise has fallen yet: at a rare signal, or at a lag that few
    // episodes are long enough for. So it is at least Σ u² over all steps, as a usual signal gives.
    const double least_variance = weights.col(2).sum();
    const auto steps = static_cast<double>(u.size());
    Eigen::ArrayXXd scores = Eigen::ArrayXXd::Zero(scores_.rows(), lags);
    Eigen::ArrayXXd variances = scores;
    for (Index lag = 0, k = 1; lag < lags; ++lag, k += 2) {
      const double sum = weights.col(k).sum();
      const double squares = weights.col(k + 1).sum();
      for (Index j = 0; j < scores.rows(); ++j) {
        const double mean = first(j, 0) / steps;
        const double variance = second(j, 0) / steps - mean * mean;
        if (variance < 1e-4 * (1 + mean * mean)) continue;  // It is constant, up to rounding.
        scores(j, lag) = (first(j, k) - mean * sum) / std::sqrt(variance);
        variances(j, lag) = std::max(
            least_variance,
            (second(j, k + 1) - 2 * mean * first(j, k + 1) + mean * mean * squares) / variance);
      }
    }
    return {scores, variances};
  }

  Eigen::ArrayXXd scores_;     // S, with a row for each signal and a column for each lag
  Eigen::ArrayXXd variances_;  // V
  double tolerance_ = 0;       // the largest S that is negligible
  double count_ = 0;           // of the surprises, in which the small ones of a batch count less
};

}  // namespace rpg::detail
