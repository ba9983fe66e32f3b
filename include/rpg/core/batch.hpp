#pragma once

#include <algorithm>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <string>
#include <utility>
#include <vector>

namespace rpg {

/// One episode as the learner saw it, corruption included.
struct Episode {
  Matrix observations{};  ///< A column for each step, and one more for where the last one led.
  Matrix actions{};       ///< A column for each step: as drawn, unclipped; or a choice's number.
  Eigen::VectorXd rewards{};  ///< One for each step.
  bool terminated = false;    ///< False if the episode was only cut short.
  /// Optional: what each reading lost when it was rounded to a float. It matters for a reading that
  /// is far from 0 and varies little. A Collector fills it in when the policy asks for it.
  Matrix remainders{};

  Index steps() const { return rewards.size(); }
};

namespace detail {

/// An episode's remainders, with 0 for a reading that has been changed since. Empty if it has none.
inline Matrix valid_remainders(const Episode& episode) {
  const Matrix& readings = episode.observations;
  const Matrix& remainders = episode.remainders;
  if (remainders.rows() != readings.rows() || remainders.cols() != readings.cols()) return {};
  return (remainders.array().abs() <= 0x1p-24F * readings.array().abs()).select(remainders, 0.0F);
}

/// Splits doubles into the nearest floats and what those lose, which is 0 where they are not
/// finite.
inline void split_into_floats(const Eigen::Ref<const Eigen::VectorXd>& values, Vector& rounded,
                              Vector& remainders) {
  rounded = values.cast<float>();
  remainders = (values - rounded.cast<double>()).cast<float>();
  remainders = remainders.array().isFinite().select(remainders, 0.0F);
}

}  // namespace detail

/// All that a learner gets to see: whole episodes, their steps numbered from 0 throughout.
/// The shapes are checked. The values are not, since they may be corrupt.
class Batch {
 public:
  explicit Batch(std::vector<Episode> episodes) : episodes_{std::move(episodes)} {
    if (episodes_.empty()) detail::refuse("a Batch needs at least one episode");
    for (const Episode& episode : episodes_) {
      check(episode, first_steps_.size() - 1);
      first_steps_.push_back(steps() + episode.steps());
    }
  }

  /// The number of episodes.
  Index size() const { return std::ssize(episodes_); }
  const Episode& operator[](Index episode) const { return episodes_.at(episode); }
  auto begin() const { return episodes_.begin(); }
  auto end() const { return episodes_.end(); }

  /// The number of steps in all episodes.
  Index steps() const { return first_steps_.back(); }
  Index first_step(Index episode) const { return first_steps_.at(episode); }

  /// The rewards of all steps.
  Eigen::VectorXd rewards() const {
    Eigen::VectorXd all(steps());
    for (Index e = 0; e < size(); ++e)
      all.segment(first_step(e), episodes_[e].steps()) = episodes_[e].rewards;
    return all;
  }

  /// The episode that holds a step.
  Index episode_of(Index step) const {
    detail::require_index("step", step, steps());
    const auto after = std::upper_bound(first_steps_.begin(), first_steps_.end(), step);
    return after - first_steps_.begin() - 1;
  }

  Index observation_size() const { return episodes_.front().observations.rows(); }
  Index action_size() const { return episodes_.front().actions.rows(); }

 private:
  void check(const Episode& episode, std::size_t number) const {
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
  }

  std::vector<Episode> episodes_;
  std::vector<Index> first_steps_{0};
};

}  // namespace rpg
