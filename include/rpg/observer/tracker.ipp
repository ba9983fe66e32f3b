#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/observer/explanation.hpp>
#include <rpg/observer/tracker.hpp>

namespace rpg::detail {

/// Offers the likeliest children of a hypothesis for each kind of step, the usual kind first. Once
/// the readings fit one kind well, only the kinds that have lately been common are tried.
inline void offer_children(const Hypothesis& parent, const Forecast& forecast,
                           const GroupReadings& readings, const Innovation& usual, Beam& beam) {
  constexpr double common = 0.1;
  bool fits = false;
  for (std::size_t kind = 0; kind < step_kinds.size(); ++kind) {
    if (fits && (step_kinds[kind].noise == 0 || parent.probability_of(kind) < common)) continue;
    Explanation explanation{parent, forecast, readings, kind,
                            kind == 0 ? usual : forecast.innovation(readings, step_kinds[kind])};
    fits = fits || (explanation.is_ordinary() && parent.probability_of(kind) >= common);
    if (!beam.would_keep(explanation.log_weight())) continue;
    beam.offer(explanation.posterior());
    if (explanation.doubt_largest_jump() && beam.would_keep(explanation.log_weight()))
      beam.offer(explanation.posterior());
  }
}

RPG_INLINE void Tracker::start(const PlantModel& model, const Eigen::VectorXd& raw) {
  const Forecast forecast{model, group_};
  const Hypothesis nothing{.mean = forecast.mean, .covariance = {}, .offset = {}};
  const GroupReadings readings = standardise(model, raw);
  Beam& beam = beams_[current_];
  beam.clear();
  beam.offer(
      Explanation{nothing, forecast, readings, 0, forecast.innovation(readings, step_kinds[0])}
          .posterior());
  offset_test_.reset(group_.size);
  add_rivals(model, readings, beam);
}

RPG_INLINE void Tracker::step(const PlantModel& model, Predictor& predictor,
                              const Eigen::VectorXd& raw, const Eigen::VectorXd& last_raw,
                              Index time) {
  const Beam& parents = beams_[current_];
  Beam& children = beams_[current_ ^= 1U];
  children.clear();
  GroupReadings readings = standardise(model, raw);
  for (Index rank = 0; rank < parents.size(); ++rank) {
    const Hypothesis& parent = parents[rank];
    Forecast forecast{model, group_, predictor, parent};
    if (rank == 0) screen(forecast, raw, last_raw, readings);
    forecast.choose_offsets(parent, readings);
    const Innovation innovation = forecast.innovation(readings, step_kinds[0]);
    offer_children(parent, forecast, readings, innovation, children);
    if (rank > 0) continue;
    if (time == 1 || (time + group_.index) % OffsetTest::refresh_every == 0) {
      const Channels all = channels_where(group_.size, [](Index) { return true; });
      offset_test_.refresh(innovation, predictor.jacobian(group_, all));
    }
    offset_test_.add(innovation, predictor.pull_back(group_, innovation.weighted_errors()),
                     parent.states);
  }
  // Only a covariance that rounding has made singular leaves no hypothesis.
  if (children.size() == 0) return start(model, raw);
  add_rivals(model, readings, children);
}

RPG_INLINE GroupReadings Tracker::standardise(const PlantModel& model,
                                              const Eigen::VectorXd& raw) const {
  GroupReadings readings{GroupVector(group_.size)};
  for (Index j = 0; j < group_.size; ++j) {
    readings.values[j] = model.units.standard(group_.first + j, raw[group_.first + j]);
    if (std::isnan(readings.values[j])) readings.states[j] = SensorState::missing;
    readings.certain[j] = !model.units.varies(group_.first + j);
  }
  return readings;
}

/// Sets aside an exact 0 or an exact repeat where a failure is the likelier cause. If a share p of
/// the sound readings are such, and this one is z deviations from its forecast, that is where
/// p exp(−z² / 2) is under the rate of failures. A channel in which they are common is never taken
/// for failed, and in one that holds still a repeat is certain.
RPG_INLINE void Tracker::screen(const Forecast& forecast, const Eigen::VectorXd& raw,
                                const Eigen::VectorXd& last_raw, GroupReadings& readings) const {
  constexpr double failure_rate = 1e-3;
  constexpr double common = 0.02;
  const PlantModel& model = forecast.model;
  for (Index j = 0; j < group_.size; ++j) {
    const Index channel = group_.first + j;
    const double value = raw[channel];
    if ((value != 0 && value != last_raw[channel]) || readings.certain[j]) continue;
    const double share =
        value == 0 ? model.habits.zeros[channel] : model.habits.share_of_repeats(channel, value);
    const double variance = forecast.states(j, j) + forecast.wide_variance(j);
    const double square = std::pow(readings.values[j] - forecast.mean[j], 2) / variance;
    if (share < common && share * std::exp(-square / 2) < failure_rate) {
      readings.states[j] = value == 0 ? SensorState::zeroed : SensorState::stuck;
    } else if (value == last_raw[channel] && model.habits.holds_still(channel)) {
      readings.certain.set(j);
    }
  }
}

/// Adds two hypotheses that no step suggests by itself. One believes every reading, and is never
/// far behind, so that the tracker cannot keep to a story of its own. The other has the offset that
/// the test suspects.
RPG_INLINE void Tracker::add_rivals(const PlantModel& model, const GroupReadings& readings,
                                    Beam& beam) const {
  constexpr double log_odds_of_trust = -6;
  constexpr double log_odds_of_suspect = -8;
  beam.prune(2);
  if (beam.best().doubts() != 0) {
    Hypothesis trusting = beam.best();
    trusting.log_weight = log_odds_of_trust;
    for (Index j = 0; j < group_.size; ++j) {
      if (readings.has(j)) trusting.believe(j, readings.values[j]);
    }
    beam.offer(trusting);
  }
  const auto suspect = offset_test_.suspect();
  if (suspect && !model.habits.holds_still(group_.first + suspect->channel) &&
      beam.best().states[suspect->channel] == SensorState::sound) {
    const auto [j, offset, variance] = *suspect;
    Hypothesis shifted = beam.best();
    shifted.log_weight = log_odds_of_suspect;
    shifted.mean[j] -= offset;
    shifted.offset[j] = offset;
    shifted.covariance(j, j) = variance;
    shifted.states[j] = SensorState::offset;
    beam.offer(shifted);
  }
}

}  // namespace rpg::detail
