#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>
#include <numeric>
#include <rpg/model/group.hpp>
#include <rpg/observer/health.hpp>

namespace rpg::detail {

/// How a whole step may differ from what the model expects. Its errors have the covariance
/// scale² Q + diag(shove × usual change)², and each reading has the error N(0, noise²).
struct StepKind {
  double scale;
  double shove;
  double noise;
  double least_probability;
};

inline constexpr std::array step_kinds{
    StepKind{1, 0, 0, 1},          // the usual step
    StepKind{2.5, 0, 0, 0.03},     // one that the model knows less well, such as a hard contact
    StepKind{2.5, 0.5, 0, 0.003},  // a shove
    StepKind{1, 0, 0.1, 1e-4},     // and three levels of noise on all sensors
    StepKind{1, 0, 0.25, 1e-4},   StepKind{1, 0, 0.6, 1e-3}};

using SensorStates = std::array<SensorState, Group::most>;

/// A group's readings in standard units. One that says nothing has its reason in `states`.
struct GroupReadings {
  GroupVector values;
  SensorStates states{};
  /// Those that are believed whatever the model says, and so are no test of it.
  std::bitset<Group::most> certain{};

  bool has(Index j) const { return states[j] == SensorState::sound; }
};

/// One account of which sensors have been false so far, with the normal belief that follows.
struct Hypothesis {
  GroupVector mean;
  GroupMatrix covariance;  ///< It is 0 in the rows and columns of the sound sensors.
  GroupVector offset;      ///< The last reading less the mean, for an outlier or an offset.
  SensorStates states{};
  double log_weight = 0;

  /// The recent shares of the readings that were outliers, and of the steps of each kind.
  double fault_rate = 0;
  std::array<double, step_kinds.size()> kind_shares{};

  /// The probability that the next step is of a kind.
  double probability_of(std::size_t kind) const {
    if (kind > 0) return step_kinds[kind].least_probability + kind_shares[kind];
    return std::max(1 - std::accumulate(kind_shares.begin() + 1, kind_shares.end(), 0.0), 0.05);
  }

  /// Makes a channel known exactly.
  void believe(Index j, double value) {
    mean[j] = value;
    offset[j] = 0;
    covariance.row(j).setZero();
    covariance.col(j).setZero();
    states[j] = SensorState::sound;
  }

  /// A bit for each sensor that has a reading which it does not believe.
  std::uint32_t doubts() const {
    std::uint32_t bits = 0;
    for (Index j = 0; j < mean.size(); ++j) bits |= states[j] >= SensorState::outlier ? 1U << j : 0;
    return bits;
  }
};

}  // namespace rpg::detail
