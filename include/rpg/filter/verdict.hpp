#pragma once

#include <algorithm>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <string>
#include <string_view>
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
  explicit Verdict(const Batch& batch)
      : batch_{batch},
        weights_{Vector::Ones(batch.steps())},
        observation_factors_{weights_},
        reasons_(batch.size()) {}

  /// Multiplies the weight of one step; a factor of 0 cuts it.
  void scale_step(Index step, double factor, std::string_view reason) {
    const Index episode = batch_.episode_of(step);
    scale(weights_.segment(step, 1), episode, factor, reason);
  }

  /// Multiplies the weight of every step of an episode.
  void scale_episode(Index episode, double factor, std::string_view reason) {
    scale(steps_of(episode, weights_), episode, factor, reason);
  }

  /// Multiplies an episode's weight for the normaliser alone.
  void scale_observations(Index episode, double factor, std::string_view reason) {
    scale(steps_of(episode, observation_factors_), episode, factor, reason);
  }

  /// Says that earlier batches were false, so that the critic, or the normaliser, starts afresh.
  void forget_values() { forgets_values_ = true; }
  void forget_observations() { forgets_observations_ = true; }

  /// Has the learner keep a copy of its policy and critic as they are before this batch.
  void save_learner() { saves_learner_ = true; }
  /// Has the learner change places with that copy after this batch, if it has one.
  void swap_learner() { swaps_learner_ = true; }

  const Vector& weights() const { return weights_; }
  /// The weights with which the normaliser learns.
  Vector observation_weights() const { return weights_.cwiseProduct(observation_factors_); }
  bool forgets_values() const { return forgets_values_; }
  bool forgets_observations() const { return forgets_observations_; }
  bool saves_learner() const { return saves_learner_; }
  bool swaps_learner() const { return swaps_learner_; }

  /// The episodes that lost any weight, in order.
  std::vector<Cut> cuts() const {
    std::vector<Cut> cuts;
    for (Index e = 0; e < batch_.size(); ++e) {
      if (reasons_[e].empty()) continue;
      const auto own = weights_.segment(batch_.first_step(e), batch_[e].steps());
      cuts.push_back({e, own.cast<double>().mean(), reasons_[e]});
    }
    return cuts;
  }

 private:
  Eigen::Ref<Vector> steps_of(Index episode, Vector& all) const {
    detail::require_index("episode", episode, batch_.size());
    return all.segment(batch_.first_step(episode), batch_[episode].steps());
  }

  void scale(Eigen::Ref<Vector> weights, Index episode, double factor, std::string_view reason) {
    detail::require_in("a filter's factor", factor, detail::unit);
    if (factor == 1) return;
    weights *= static_cast<float>(factor);
    auto& given = reasons_[episode];
    if (std::find(given.begin(), given.end(), reason) == given.end()) given.emplace_back(reason);
  }

  const Batch& batch_;
  Vector weights_;
  Vector observation_factors_;
  std::vector<std::vector<std::string>> reasons_;
  bool forgets_values_ = false;
  bool forgets_observations_ = false;
  bool saves_learner_ = false;
  bool swaps_learner_ = false;
};

}  // namespace rpg
