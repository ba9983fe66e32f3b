#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <string>
#include <utility>

namespace rpg {

namespace detail {

RPG_INLINE Matrix valid_remainders(const Episode& episode) {
  const Matrix& readings = episode.observations;
  const Matrix& remainders = episode.remainders;
  if (remainders.rows() != readings.rows() || remainders.cols() != readings.cols()) return {};
  return (remainders.array().abs() <= 0x1p-24F * readings.array().abs()).select(remainders, 0.0F);
}

RPG_INLINE bool is_finite_step(const Episode& episode, Index time) {
  return std::abs(episode.rewards[time]) <= std::numeric_limits<float>::max() &&
         episode.observations.col(time).allFinite() &&
         episode.observations.col(time + 1).allFinite() && episode.actions.col(time).allFinite();
}

RPG_INLINE void split_into_floats(const Eigen::Ref<const Eigen::VectorXd>& values, Vector& rounded,
                                  Vector& remainders) {
  rounded = values.cast<float>();
  remainders = (values - rounded.cast<double>()).cast<float>();
  remainders = remainders.array().isFinite().select(remainders, 0.0F);
}

}  // namespace detail

RPG_INLINE Batch::Batch(std::vector<Episode> episodes) : episodes_{std::move(episodes)} {
  if (episodes_.empty()) detail::refuse("a Batch needs at least one episode");
  for (const Episode& episode : episodes_) {
    check(episode, first_steps_.size() - 1);
    first_steps_.push_back(steps() + episode.steps());
  }
}

RPG_INLINE Eigen::VectorXd Batch::rewards() const {
  Eigen::VectorXd all(steps());
  for (Index e = 0; e < size(); ++e)
    all.segment(first_step(e), episodes_[e].steps()) = episodes_[e].rewards;
  return all;
}

RPG_INLINE Index Batch::episode_of(Index step) const {
  detail::require_index("step", step, steps());
  const auto after = std::upper_bound(first_steps_.begin(), first_steps_.end(), step);
  return after - first_steps_.begin() - 1;
}

RPG_INLINE void Batch::check(const Episode& episode, std::size_t number) const {
  const auto require = [&](const char* what, Index found, Index expected, const char* why) {
    if (found == expected) return;
    detail::refuse("episode ", number, " has ", found, what, ", but must have ", expected, why);
  };
  if (episode.steps() == 0) detail::refuse("episode ", number, " has no rewards, so no steps");
  require(" observations", episode.observations.cols(), episode.steps() + 1,
          ": one more than it has rewards");
  require(" actions", episode.actions.cols(), episode.steps(), ": as many as it has rewards");
  require(" numbers in an observation", episode.observations.rows(), observation_size(),
          ", as episode 0 has");
  require(" numbers in an action", episode.actions.rows(), action_size(), ", as episode 0 has");
  if (episode.masks.size() > 0)
    require(" masks", episode.masks.cols(), episode.steps(), ": as many as it has rewards");
  if (episode.readings.size() == 0) return;
  require(" columns of readings", episode.readings.cols(), episode.steps() + 1,
          ": as many as it has observations");
  require(" rows of readings", episode.readings.rows(), observation_size(),
          ": as many as an observation has numbers");
}

}  // namespace rpg
