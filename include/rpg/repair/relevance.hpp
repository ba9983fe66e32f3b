#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/robust_scale.hpp>
#include <vector>

// A sensor's fault strikes at random: nothing foretells it, and it says nothing of what follows. A
// far reading that fails this test is a measurement. It is Little's (1988) test for values that are
// missing completely at random, taken one signal at a time.

namespace rpg::detail {

/// What happened round each observation of a batch. Each signal is a row, with a column for each
/// observation, episode after episode.
class Surroundings {
 public:
  /// The signals are: whether an episode starts; the rewards of the step before and of the six
  /// steps after; and for each action, the one before, the two before that, and the one after times
  /// its own reward and times the next five. The last two show a change of the best action.
  static constexpr Index most_actions = 8;
  static constexpr Index signals = 8 + 4 * most_actions;

  explicit Surroundings(const Batch& batch)
      : values_{Matrix::Zero(signals, batch.steps() + batch.size())} {
    const Eigen::VectorXd rewards = standardised(without_extremes(batch.rewards()));
    for (Index e = 0; e < batch.size(); ++e) values_(0, batch.first_step(e) + e) = 1;
    for_each_observation(batch, [&](Index column, const auto& at) {
      for (Index lag = -1; lag <= 5; ++lag) values_(2 + lag, column) = at(rewards, lag);
    });

    for (Index k = 0; k < std::min(most_actions, batch.action_size()); ++k) {
      Eigen::VectorXd actions(batch.steps());
      for (Index e = 0, i = 0; e < batch.size(); ++e) {
        for (Index t = 0; t < batch[e].steps(); ++t) actions[i++] = batch[e].actions(k, t);
      }
      actions = standardised(without_extremes(actions));
      for_each_observation(batch, [&](Index column, const auto& at) {
        float later = 0;
        for (Index lag = 1; lag <= 5; ++lag) later += at(rewards, lag);
        values_(8 + 4 * k, column) = at(actions, -1);
        values_(9 + 4 * k, column) = at(actions, -2) + at(actions, -3);
        values_(10 + 4 * k, column) = at(actions, 0) * at(rewards, 0);
        values_(11 + 4 * k, column) = at(actions, 0) * later;
      });
    }
    for (Index i = 0; i < signals; ++i) {
      Eigen::VectorXd row(values_.cols());
      for (Index t = 0; t < row.size(); ++t) row[t] = values_(i, t);
      row = standardised(row);
      for (Index t = 0; t < row.size(); ++t) values_(i, t) = static_cast<float>(row[t]);
    }
  }

  float at(Index signal, Index observation) const { return values_(signal, observation); }

  /// The values in deviations from their mean, clamped so that no single one decides a test, and
  /// centred again. One that is not finite becomes 0.
  static Eigen::VectorXd standardised(Eigen::VectorXd values) {
    constexpr double limit = 3;
    Vector counted(values.size());
    for (Index i = 0; i < values.size(); ++i) counted[i] = std::isfinite(values[i]) ? 1 : 0;
    const auto [mean, deviation] =
        counted.isZero(0) ? LocationScale{} : mean_and_deviation(values, counted);
    if (!(deviation > 0 && std::isfinite(deviation))) return Eigen::VectorXd::Zero(values.size());
    for (double& value : values) value = std::clamp((value - mean) / deviation, -limit, limit);
    const double centre = mean_and_deviation(values, counted).location;
    for (Index i = 0; i < values.size(); ++i) values[i] = counted[i] > 0 ? values[i] - centre : 0;
    return values;
  }

 private:
  /// The values, clamped to 5 median distances from their median. Rare, large rewards would
  /// otherwise hide what a reading says of the ordinary ones.
  static Eigen::VectorXd without_extremes(Eigen::VectorXd values) {
    for (double& value : values) value = std::isfinite(value) ? value : not_a_number;
    if (values.array().isNaN().all()) return values;
    const auto [centre, distance] = median_and_distance(values);
    for (double& value : values)
      value = std::clamp(value, centre - 5 * distance, centre + 5 * distance);
    return values;
  }

  /// Calls visit(column, at). at(values, lag) is the value of the step that starts `lag` steps
  /// after that observation, or 0 if its episode has no such step.
  template <class Visit>
  static void for_each_observation(const Batch& batch, const Visit& visit) {
    for (Index e = 0; e < batch.size(); ++e) {
      const Index first = batch.first_step(e);
      const Index steps = batch[e].steps();
      for (Index t = 0; t <= steps; ++t) {
        visit(first + e + t, [&](const Eigen::VectorXd& values, Index lag) {
          return t + lag >= 0 && t + lag < steps ? static_cast<float>(values[first + t + lag]) : 0;
        });
      }
    }
  }

  Matrix values_;
};

/// The evidence on one channel's far readings: how the signals at their onsets differ from those at
/// its other readings.
class RelevanceTest {
 public:
  /// The channel's own reading before an onset is one more signal.
  static constexpr Index signals = Surroundings::signals + 1;

  /// Takes in one onset, of far readings that make up `share` of the batch.
  void add(const Surroundings& surroundings, Index onset, double reading_before, double share) {
    for (Index i = 0; i < Surroundings::signals; ++i) sums[i] += surroundings.at(i, onset);
    sums[signals - 1] += reading_before;
    onsets += 1;
    contrast += 1 - share;
  }

  /// Whether some signal's mean differs by over 5 standard errors, and by over a quarter of its
  /// deviation. A false reading misleads the policy, and so has a small effect of its own.
  bool finds_relevance() const {
    constexpr double significant = 5;
    constexpr double negligible = 0.25;
    // With few onsets, the tails of a skewed signal are far from normal.
    constexpr double least_onsets = 8;
    return onsets >= least_onsets &&
           sums.abs().maxCoeff() > std::max(significant * std::sqrt(onsets), negligible * contrast);
  }

  /// Whether there have been enough onsets for a difference of one deviation to show.
  bool has_evidence() const { return contrast > 5 * std::sqrt(onsets); }

  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(signals);
  double onsets = 0;
  double contrast = 0;  ///< What each sum would be if its signal differed by one deviation.
};

}  // namespace rpg::detail
