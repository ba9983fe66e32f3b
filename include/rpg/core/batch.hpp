#pragma once

#include <rpg/core/types.hpp>
#include <vector>

namespace rpg {

/// One episode as the learner saw it, corruption included.
struct Episode {
  Matrix observations{};  ///< A column for each step, and one more for where the last one led.
  Matrix actions{};       ///< A column for each step: as drawn, unclipped; or the choices' numbers.
  Eigen::VectorXd rewards{};  ///< One for each step.
  bool terminated = false;    ///< False if the episode was only cut short.
  /// Optional: what each reading lost when it was rounded to a float. It matters for a reading that
  /// is far from 0 and varies little. A Collector fills it in when the policy asks for it.
  Matrix remainders{};
  /// Optional: what the sensors said, if the observations are an Observer's estimates.
  Matrix readings{};
  /// Optional: for each step, the choices that were allowed.
  Masks masks{};

  Index steps() const { return rewards.size(); }
};

namespace detail {

/// An episode's remainders, with 0 for a reading that has been changed since. Empty if it has none.
Matrix valid_remainders(const Episode& episode);

/// Whether all the numbers of a step, with where it led, are finite as floats.
bool is_finite_step(const Episode& episode, Index time);

/// Splits doubles into the nearest floats and what those lose, which is 0 where they are not
/// finite.
void split_into_floats(const Eigen::Ref<const Eigen::VectorXd>& values, Vector& rounded,
                       Vector& remainders);

}  // namespace detail

/// All that a learner gets to see: whole episodes, their steps numbered from 0 throughout.
/// The shapes are checked. The values are not, since they may be corrupt.
class Batch {
 public:
  explicit Batch(std::vector<Episode> episodes);

  /// The number of episodes.
  Index size() const { return std::ssize(episodes_); }
  const Episode& operator[](Index episode) const { return episodes_.at(episode); }
  auto begin() const { return episodes_.begin(); }
  auto end() const { return episodes_.end(); }

  /// The number of steps in all episodes.
  Index steps() const { return first_steps_.back(); }
  Index first_step(Index episode) const { return first_steps_.at(episode); }

  /// The rewards of all steps.
  Eigen::VectorXd rewards() const;

  /// The episode that holds a step.
  Index episode_of(Index step) const;

  Index observation_size() const { return episodes_.front().observations.rows(); }
  Index action_size() const { return episodes_.front().actions.rows(); }

 private:
  void check(const Episode& episode, std::size_t number) const;

  std::vector<Episode> episodes_;
  std::vector<Index> first_steps_{0};
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/core/batch.ipp>
#endif
