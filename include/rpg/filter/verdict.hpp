#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/repair/doubts.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rpg {

/// An episode that a filter cut or scaled down, whole or in part.
struct Cut {
  Index episode = 0;  ///< Its place in the batch.
  /// The mean weight of its steps. It is 1 if it lost weight only for the normaliser.
  double kept = 0;
  std::vector<std::string> reasons{};  ///< Each reason once.
};

/// A weight in [0, 1] for each step of a batch. Weights start at 1, and go down only with a reason.
class Verdict {
 public:
  /// It refers to the batch, which must outlive it.
  explicit Verdict(const Batch& batch);

  /// For the learners, and not part of the interface. It also refers to what repair has found.
  Verdict(const Batch& batch, const detail::Doubts& doubts) : Verdict{batch} { doubts_ = &doubts; }
  const detail::Doubts* doubts() const { return doubts_; }

  /// Multiplies the weight of one step; a factor of 0 cuts it.
  void scale_step(Index step, double factor, std::string_view reason);

  /// Multiplies the weight of every step of an episode.
  void scale_episode(Index episode, double factor, std::string_view reason);

  /// Multiplies an episode's weight for the normaliser alone.
  void scale_observations(Index episode, double factor, std::string_view reason);

  /// Says that earlier batches were false, so that the critic, or the normaliser, starts afresh.
  void forget_values() { forgets_values_ = true; }
  void forget_observations() { forgets_observations_ = true; }

  /// Has the learner keep a copy of its policy and critic as they are before this batch.
  void save_learner() { saves_learner_ = true; }
  /// Has the learner change places with that copy after this batch, if it has one.
  void swap_learner() { swaps_learner_ = true; }

  /// Gives the user a warning, which becomes Report::warning.
  void warn(std::string text) { warning_ = std::move(text); }

  const std::string& warning() const { return warning_; }
  const Vector& weights() const { return weights_; }
  /// The weights with which the normaliser learns.
  Vector observation_weights() const;
  bool forgets_values() const { return forgets_values_; }
  bool forgets_observations() const { return forgets_observations_; }
  bool saves_learner() const { return saves_learner_; }
  bool swaps_learner() const { return swaps_learner_; }

  /// The episodes that lost any weight, in order.
  std::vector<Cut> cuts() const;

 private:
  Eigen::Ref<Vector> steps_of(Index episode, Vector& all) const;
  void scale(Eigen::Ref<Vector> weights, Index episode, double factor, std::string_view reason);

  const Batch& batch_;
  const detail::Doubts* doubts_ = nullptr;
  std::string warning_;
  Vector weights_;
  Vector observation_factors_;
  std::vector<std::vector<std::string>> reasons_;
  bool forgets_values_ = false;
  bool forgets_observations_ = false;
  bool saves_learner_ = false;
  bool swaps_learner_ = false;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/filter/verdict.ipp>
#endif
