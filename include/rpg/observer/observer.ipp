#pragma once

#include <memory>
#include <rpg/core/errors.hpp>
#include <rpg/observer/history.hpp>
#include <rpg/observer/observer.hpp>
#include <utility>
#include <vector>

namespace rpg {

RPG_INLINE Observer::Observer(const Box& observations, const Box& actions,
                              const ObserverOptions& options)
    : Observer{observations.size(), detail::ActionFeatures{actions}, options} {}

RPG_INLINE Observer::Observer(const Box& observations, const Discrete& actions,
                              const ObserverOptions& options)
    : Observer{observations.size(), detail::ActionFeatures{actions}, options} {}

RPG_INLINE Observer::Observer(const Box& observations, const MultiDiscrete& actions,
                              const ObserverOptions& options)
    : Observer{observations.size(), detail::ActionFeatures{actions}, options} {}

RPG_INLINE Observer::Observer(Index channels, detail::ActionFeatures actions,
                              const ObserverOptions& options)
    : passes_{detail::validated(options).passes},
      actions_{std::move(actions)},
      estimator_{detail::PlantModel{channels, actions_.size(), options.history}},
      fit_{estimator_.model(), options.seed},
      pool_{options.threads},
      action_(actions_.size()) {
  reset();
}

RPG_INLINE void Observer::learn(const Batch& batch) { learn(batch, Vector::Ones(batch.steps())); }

RPG_INLINE void Observer::learn(const Batch& batch, const Vector& weights) {
  require_fit(batch);
  detail::require_size("weights", weights.size(), batch.steps());
  for (const float weight : weights) detail::require_in("a weight", weight, detail::unit);
  for (Index e = 0; e < batch.size(); ++e) {
    const auto own = weights.segment(batch.first_step(e), batch[e].steps());
    if (own.isZero(0)) continue;
    if (batch[e].readings.size() > 0) {
      remember(batch[e], own);
    } else {
      remember(estimate(batch[e]), own);
      // A long log is learnt in parts, so that each is estimated with what the last have taught.
      if (fit_.is_due()) refit();
    }
  }
  if (fit_.is_due()) refit();
  reset();
}

RPG_INLINE void Observer::reset() {
  estimator_.reset();
  actions_.encode_none(action_);
}

RPG_INLINE const Eigen::VectorXd& Observer::observe(
    const Eigen::Ref<const Eigen::VectorXd>& reading) {
  return estimator_.observe(reading, action_);
}

RPG_INLINE void Observer::applied(const Eigen::Ref<const Eigen::VectorXd>& action) {
  actions_.encode_applied(action, action_);
}

RPG_INLINE void Observer::applied(int choice) { actions_.encode_applied(choice, action_); }

RPG_INLINE Batch Observer::estimate(const Batch& batch) const {
  require_fit(batch);
  std::vector<Episode> episodes;
  for (const Episode& episode : batch)
    episodes.push_back(episode.readings.size() > 0 ? episode : estimate(episode));
  return Batch{std::move(episodes)};
}

RPG_INLINE void Observer::serialize(Archive& archive) {
  archive("observer", estimator_);
  // A controller's checkpoint has the model alone, from which learning then goes on.
  if (archive.restoring()) fit_.start_from(estimator_.model());
  if (archive.has("observer_fit")) archive("observer_fit", fit_);
  if (archive.restoring()) reset();
}

RPG_INLINE void Observer::require_fit(const Batch& batch) const {
  detail::require_size("an observation", batch.observation_size(), estimator_.model().channels());
  detail::require_size("an action", batch.action_size(), actions_.stored_size());
}

RPG_INLINE Episode Observer::estimate(const Episode& episode) const {
  detail::Estimator estimator = estimator_;
  estimator.reset();
  Episode estimated = episode;
  estimated.readings = episode.observations;
  const Matrix remainders = detail::valid_remainders(episode);
  Vector action = action_;
  Vector rounded;
  Vector rest;
  for (Index t = 0; t <= episode.steps(); ++t) {
    if (t > 0) actions_.encode(episode.actions.col(t - 1), action);
    detail::split_into_floats(
        estimator.observe(detail::exact_observation(episode, remainders, t), action), rounded,
        rest);
    estimated.observations.col(t) = rounded;
    if (remainders.size() > 0) estimated.remainders.col(t) = rest;
  }
  return estimated;
}

RPG_INLINE void Observer::remember(const Episode& estimated, const VectorView& weights) {
  Vector action(actions_.size());
  for (Index t = 0; t <= estimated.steps(); ++t) {
    const bool is_last = t == estimated.steps();
    if (!is_last) actions_.encode(estimated.actions.col(t), action);
    fit_.experience().add(estimated.readings.col(t), estimated.observations.col(t), action, t,
                          is_last ? 0 : weights[t]);
  }
}

RPG_INLINE void Observer::refit() {
  detail::PlantModel model = estimator_.model();
  fit_.fit(model, passes_, pool_);
  estimator_ = detail::Estimator{std::move(model)};
}

}  // namespace rpg
