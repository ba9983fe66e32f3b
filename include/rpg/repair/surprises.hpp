#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// The rewards of a batch that the model missed by far. The vectors have a number for each step.
struct Surprises {
  /// `rewards` is NaN where there is no usable one, and `error` is the model's σ.
  Surprises(const Eigen::VectorXd& rewards, Eigen::VectorXd predicted, double error)
      : predictions{std::move(predicted)},
        counted{(!rewards.array().isNaN()).cast<float>()},
        model_error{error},
        spread{counted.isZero(0) ? 0 : mean_and_deviation(predictions, counted).scale},
        threshold{std::max(5 * error, 0.5 * spread)},
        misses{((rewards - predictions).array().abs() > threshold)
                   .select(rewards - predictions, 0.0)} {}

  bool at(Index step) const { return misses[step] != 0; }
  Index count() const { return (misses.array() != 0).count(); }
  double counted_steps() const { return counted.cast<double>().sum(); }

  /// Takes some steps out of the reckoning.
  void leave_out(Index first, Index steps) {
    counted.segment(first, steps).setZero();
    misses.segment(first, steps).setZero();
  }

  /// Takes the surprises up to a size out of the reckoning, and returns their number.
  Index leave_out_up_to(double size) {
    const Index before = count();
    for (Index i = 0; i < misses.size(); ++i) {
      if (at(i) && std::abs(misses[i]) <= size) leave_out(i, 1);
    }
    return before - count();
  }

  /// Σ miss² / Σ |miss|: the size of the surprises that carry the weight. There must be some.
  double typical_size() const { return misses.squaredNorm() / misses.lpNorm<1>(); }

  /// The surprises over a tenth of that size. The model's own mistakes are many, but seldom among
  /// them.
  Surprises large_ones() const {
    Surprises large = *this;
    large.threshold = std::max(threshold, typical_size() / 10);
    large.misses = (misses.array().abs() > large.threshold).select(misses, 0.0);
    return large;
  }

  /// Those that are not among the `large` ones.
  Surprises without(const Surprises& large) const {
    Surprises others = *this;
    others.misses -= large.misses;
    return others;
  }

  /// Whether the surprises add noise of at least half the honest rewards' deviation. Less does a
  /// learner little harm, and the model's own rare mistakes stay below it.
  bool matter() const {
    return misses.squaredNorm() >
           0.25 * counted_steps() * (spread * spread + model_error * model_error);
  }

  Eigen::VectorXd predictions;  ///< r̂
  Vector counted;               ///< 1 for a step that is in the reckoning, else 0.
  double model_error;           ///< σ
  double spread;                ///< The deviation of r̂.
  double threshold;             ///< A surprise has |r − r̂| > max(5σ, spread / 2).
  Eigen::VectorXd misses;       ///< r − r̂ for a surprise, else 0.
};

/// The misses that a blind fault would cause on average: one that strikes any step with the same
/// probability p, and turns its reward into a + b r̂ plus noise. That covers a reward that is
/// replaced (b = 0), shifted (b = 1) or scaled (a = 0).
struct BlindFault {
  /// Fits a, b and p to the surprises. There must be some.
  explicit BlindFault(const Surprises& s) {
    // Any two levels of r̂ lie on a line, so b is fitted within the lower and the upper half of r̂.
    // Otherwise the jackpots of one arm in two would pass for a fault that depends on r̂.
    const double split = mean_and_deviation(s.predictions, s.counted).location;
    std::array<std::vector<Index>, 2> halves;
    for (Index i = 0; i < s.misses.size(); ++i) {
      if (s.at(i)) halves[s.predictions[i] > split ? 1 : 0].push_back(i);
    }
    const auto count = static_cast<double>(s.count());
    double covariance = 0;
    double variance = 0;
    for (const std::vector<Index>& half : halves) {
      double mean = 0;
      for (const Index i : half) mean += s.predictions[i] / static_cast<double>(half.size());
      for (const Index i : half) {
        covariance += (s.predictions[i] - mean) * (s.predictions[i] + s.misses[i]);
        variance += (s.predictions[i] - mean) * (s.predictions[i] - mean);
      }
    }
    const bool many_levels = variance > 0.01 * count * s.spread * s.spread;
    const double slope = (many_levels ? covariance / variance : 0) - 1;  // b − 1

    const Eigen::ArrayXd struck = (s.misses.array() != 0).cast<double>();
    const Eigen::ArrayXd rest = s.misses.array() - slope * s.predictions.array();
    const double offset = (struck * rest).sum() / count;  // a
    const double noise = (struck * (rest - offset).square()).sum() / count;
    // A fault leaves no trace where it hardly changes the reward, as a sign does not change 0.
    const Eigen::ArrayXd miss = offset + slope * s.predictions.array();
    const Eigen::ArrayXd visible =
        s.counted.array().cast<double>() *
        (miss.square() + noise > s.threshold * s.threshold).cast<double>();
    rate = count / std::max(count, visible.sum());
    gain = rate * slope;
    mean_misses = rate * visible * miss;
  }

  double rate = 0;              ///< p
  double gain = 0;              ///< p (b − 1): how the mean miss grows with r̂.
  Eigen::VectorXd mean_misses;  ///< For each step, p (a + (b − 1) r̂).
};

}  // namespace rpg::detail
