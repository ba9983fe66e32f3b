#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/model/predictor.hpp>
#include <rpg/observer/estimator.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE Estimator::Estimator(PlantModel model)
    : model_{std::make_shared<const PlantModel>(std::move(model))},
      reading_{Eigen::VectorXd::Zero(model_->channels())},
      last_reading_{reading_},
      estimate_{reading_},
      inputs_{Vector::Zero(model_->network.layer(0).inputs)},
      health_{std::vector<SensorHealth>(model_->channels())} {
  for (Index g = 0; g < Group::count(model_->channels()); ++g)
    trackers_.emplace_back(Group::at(g, model_->channels()));
}

RPG_INLINE const Eigen::VectorXd& Estimator::observe(
    const Eigen::Ref<const Eigen::VectorXd>& reading, const VectorView& action) {
  require_size("a reading", reading.size(), model_->channels());
  last_reading_.swap(reading_);
  reading_ = reading;
  if (time_ == 0) {
    estimate_ = model_->units.centre.head(model_->channels());
    poor_steps_ = 0;
    for (Tracker& tracker : trackers_) tracker.start(*model_, reading_);
  } else {
    track(action);
  }
  for (const Tracker& tracker : trackers_) {
    const Hypothesis& best = tracker.best();
    for (Index j = 0; j < tracker.group().size; ++j)
      report(tracker.group().first + j, best.states[j], best.mean[j], best.covariance(j, j));
  }
  judge_blindness();
  ++time_;
  return estimate_;
}

RPG_INLINE void Estimator::serialize(Archive& archive) {
  PlantModel model = *model_;
  model.serialize(archive);
  if (archive.restoring()) *this = Estimator{std::move(model)};
}

RPG_INLINE void Estimator::track(const VectorView& action) {
  const Units& units = model_->units;
  const Index channels = model_->channels();
  const Index frame_size = model_->frame_size();
  std::copy_backward(inputs_.begin(), inputs_.end() - frame_size, inputs_.end());
  for (Index j = 0; j < frame_size; ++j) {
    inputs_[j] =
        PlantModel::to_input(units.standard(j, j < channels ? estimate_[j] : action[j - channels]));
  }
  for (Index lag = 1; time_ == 1 && lag <= model_->history; ++lag) {
    inputs_.segment(lag * frame_size, frame_size).setZero();
    std::copy_n(inputs_.data(), channels, inputs_.data() + lag * frame_size);
  }
  Predictor predictor{*model_, inputs_};
  for (Tracker& tracker : trackers_)
    tracker.step(*model_, predictor, reading_, last_reading_, time_);
}

/// A channel that has never varied has no units, and keeps the last value that it had.
RPG_INLINE void Estimator::report(Index channel, SensorState state, double mean, double variance) {
  const Units& units = model_->units;
  if (state == SensorState::sound) {
    estimate_[channel] = reading_[channel];
  } else if (units.varies(channel)) {
    estimate_[channel] = units.centre[channel] + units.spread[channel] * mean;
  }
  SensorHealth& sensor = health_.sensors[channel];
  set_state(sensor, state, time_);
  sensor.error = sensor.believed() ? 0 : reading_[channel] - estimate_[channel];
  sensor.uncertainty = units.spread[channel] * std::sqrt(std::max(variance, 0.0));
}

RPG_INLINE void Estimator::judge_blindness() {
  constexpr Index patience = 10;
  constexpr double most_variance = 0.25;
  double varying = 0;
  double variance = 0;
  Index unusable = 0;
  for (Index j = 0; j < model_->channels(); ++j) {
    const SensorHealth& sensor = health_.sensors[j];
    if (!sensor.believed() && sensor.state != SensorState::noisy) ++unusable;
    if (!model_->units.varies(j)) continue;
    ++varying;
    variance += std::pow(sensor.uncertainty / model_->units.spread[j], 2);
  }
  poor_steps_ = 2 * unusable > model_->channels() ? poor_steps_ + 1 : 0;
  health_.blind = variance > most_variance * varying || poor_steps_ >= patience;
}

}  // namespace rpg::detail
