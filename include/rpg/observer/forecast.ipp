#pragma once

#include <cmath>
#include <rpg/observer/forecast.hpp>

namespace rpg::detail {

RPG_INLINE Forecast::Forecast(const PlantModel& model, Group group)
    : model{model},
      group{group},
      mean{model.start.segment(group.first, group.size)},
      deviation{GroupVector::Zero(group.size)},
      offset{GroupVector::Zero(group.size)},
      states{4 * GroupMatrix::Identity(group.size, group.size)},
      readings_by_states{states},
      readings{states} {}

RPG_INLINE Forecast::Forecast(const PlantModel& model, Group group, Predictor& predictor,
                              const Hypothesis& parent)
    : model{model},
      group{group},
      offset{GroupVector::Zero(group.size)},
      states{GroupMatrix::Zero(group.size, group.size)},
      with_parent_{states} {
  predictor.predict(group, parent.mean, mean, deviation);
  const Channels uncertain =
      channels_where(group.size, [&](Index j) { return parent.covariance(j, j) > 0; });
  if (uncertain.size() > 0) {
    const GroupMatrix jacobian = predictor.jacobian(group, uncertain);
    for (const int j : uncertain) {
      for (Index c = 0; c < uncertain.size(); ++c)
        with_parent_.col(j) += parent.covariance(uncertain[c], j) * jacobian.col(c);
    }
    for (Index j = 0; j < group.size; ++j) {
      for (Index c = 0; c < uncertain.size(); ++c)
        states.col(j) += jacobian(j, c) * with_parent_.col(uncertain[c]);
    }
  }
  readings = readings_by_states = states;
}

RPG_INLINE void Forecast::choose_offsets(const Hypothesis& parent, const GroupReadings& given) {
  // The variance of w. With more, a steady offset would fit so loosely that it lost to no offset.
  const auto drift = [&](Index j) { return 1e-5 + 0.7 * deviation[j] * deviation[j]; };
  constexpr double least_offset = 0.05;
  // An outlier that lasts is less likely than a real jump, so an offset needs evidence.
  constexpr double outlier_lasts = 5e-4;
  constexpr double offset_lasts = 0.99;
  for (Index j = 0; j < group.size; ++j) {
    const double error = parent.offset[j];
    const double variance = parent.covariance(j, j);
    if (std::abs(error) <= least_offset) continue;
    // The plant does not move a set point, so nothing could show that its offset is false.
    if (model.habits.holds_still(group.first + j)) continue;
    const double lasts = parent.states[j] == SensorState::outlier ? outlier_lasts : offset_lasts;
    if (given.has(j)) {
      const double own = wide_variance(j);
      const double miss = given.values[j] - mean[j];
      const double if_ended = std::log(1 - lasts) + log_normal_density(miss, states(j, j) + own);
      const double if_lasting =
          std::log(lasts) + log_normal_density(miss - error, states(j, j) - 2 * with_parent_(j, j) +
                                                                 variance + own + drift(j));
      log_prior += std::log(if_lasting > if_ended ? lasts : 1 - lasts);
      if (if_lasting <= if_ended) continue;
    } else if (parent.states[j] == SensorState::outlier) {
      continue;
    }
    offset[j] = error;
  }

  const Channels shifted = channels_where(group.size, [&](Index j) { return offset[j] != 0; });
  for (const int j : shifted) {
    readings_by_states.row(j) -= with_parent_.col(j).transpose();
    readings.row(j) -= with_parent_.col(j).transpose();
    readings.col(j) -= with_parent_.col(j);
    for (const int i : shifted) readings(i, j) += parent.covariance(i, j);
    readings(j, j) += drift(j);
  }
}

RPG_INLINE GroupMatrix Forecast::process_noise(const StepKind& kind) const {
  GroupMatrix noise(group.size, group.size);
  for (Index j = 0; j < group.size; ++j) {
    const double shove = kind.shove * model.units.change[group.first + j];
    noise.col(j) =
        kind.scale * kind.scale * deviation[j] *
        deviation.cwiseProduct(model.covariances.col(j).segment(group.first, group.size));
    noise(j, j) += shove * shove;
  }
  return noise;
}

RPG_INLINE Innovation Forecast::innovation(const GroupReadings& given, const StepKind& kind) const {
  GroupMatrix covariance = readings + process_noise(kind);
  covariance.diagonal().array() += kind.noise * kind.noise;
  GroupVector errors = given.values - mean - offset;
  for (Index j = 0; j < group.size; ++j) errors[j] = given.has(j) ? errors[j] : 0;
  Innovation result{errors, covariance};
  for (Index j = 0; j < group.size; ++j) {
    if (given.has(j) && !given.certain[j]) result.toggle(j);
  }
  return result;
}

}  // namespace rpg::detail
