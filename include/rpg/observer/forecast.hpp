#pragma once

#include <rpg/model/group.hpp>
#include <rpg/model/plant_model.hpp>
#include <rpg/model/predictor.hpp>
#include <rpg/observer/hypothesis.hpp>
#include <rpg/observer/innovation.hpp>

namespace rpg::detail {

/// The prediction step of an extended Kalman filter, from one hypothesis: the joint distribution of
/// a group's next state x′ and its readings y′.
///
/// A sound sensor has y′ = x′. One with an offset has y′ = x′ + (y − x) + w, where w is the
/// offset's slow change. So it still tells how the state moves, and the offset needs no state of
/// its own.
struct Forecast {
  /// The forecast for the start of an episode, which says little.
  Forecast(const PlantModel& model, Group group);

  Forecast(const PlantModel& model, Group group, Predictor& predictor, const Hypothesis& parent);

  /// Decides for each sensor that was last an outlier or had an offset whether that error lasts.
  void choose_offsets(const Hypothesis& parent, const GroupReadings& given);

  /// A generous variance for one channel's error, for a test of that channel alone.
  double wide_variance(Index j) const { return 4 * deviation[j] * deviation[j]; }

  /// The covariance of the model's own error in a kind of step.
  GroupMatrix process_noise(const StepKind& kind) const;

  /// The innovation in a kind of step, which uses every reading that there is.
  Innovation innovation(const GroupReadings& given, const StepKind& kind) const;

  const PlantModel& model;
  Group group;
  GroupVector mean;
  GroupVector deviation;  ///< Of the model's own errors, before their covariance is applied.
  GroupVector offset;     ///< It is 0 for a sensor that is expected to be sound.
  double log_prior = 0;   ///< Of the choice of offsets.

  // What the parent's uncertainty adds to Cov(x′, x′), Cov(y′, x′) and Cov(y′, y′).
  GroupMatrix states;
  GroupMatrix readings_by_states;
  GroupMatrix readings;

 private:
  GroupMatrix with_parent_;  // Cov(x′, x)
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/observer/forecast.ipp>
#endif
