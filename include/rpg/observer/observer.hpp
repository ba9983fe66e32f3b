#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/model/action_features.hpp>
#include <rpg/model/model_fit.hpp>
#include <rpg/observer/estimator.hpp>
#include <rpg/observer/health.hpp>

namespace rpg {

/// How an Observer learns its model of the plant.
struct ObserverOptions {
  Index history = 0;
  double passes = 5;
  std::uint64_t seed = 0;
  Index threads = 0;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("history", history, detail::limits::history,
           "The model also reads this many earlier observations and actions.");
    option("passes", passes, {'(', 0, 1e4, ']'},
           "The model is fitted to this many steps for each new one.");
    option.seed(seed);
    option.threads(threads);
  }

  void validate() const { detail::check_ranges(*this); }
};

/// Estimates the true observation from the readings and actions so far. It learns a model of the
/// plant from data that may have faults, and is told nothing about them. A reading that it believes
/// passes through unchanged. docs/observer.md describes the method.
class Observer {
 public:
  Observer(const Box& observations, const Box& actions, const ObserverOptions& options = {});
  Observer(const Box& observations, const Discrete& actions, const ObserverOptions& options = {});
  Observer(const Box& observations, const MultiDiscrete& actions,
           const ObserverOptions& options = {});

  /// An observer that fits the spaces of `env`.
  template <Env E>
  explicit Observer(const E& env, const ObserverOptions& options = {})
      : Observer{env.observation_space(), env.action_space(), options} {}

  /// Learns from a batch, and then resets. Until it has learnt from 500 steps, it believes every
  /// reading, and holds the last value of a missing one.
  void learn(const Batch& batch);

  /// Learns as much from each step as its weight says, which lies in [0, 1].
  void learn(const Batch& batch, const Vector& weights);

  /// The next reading begins an episode.
  void reset();

  /// The estimate, which lasts until the next call. It allocates nothing.
  const Eigen::VectorXd& observe(const Eigen::Ref<const Eigen::VectorXd>& reading);

  /// Says which action the plant was given after the last reading. It holds until the next is told.
  void applied(const Eigen::Ref<const Eigen::VectorXd>& action);
  void applied(int choice);
  template <std::same_as<Eigen::VectorXi> Choices>
  void applied(const Choices& choices) {
    actions_.encode_applied(choices, action_);
  }

  const Health& health() const { return estimator_.health(); }

  /// The batch with estimates as its observations, and with what those were as its `readings`. An
  /// episode that already has `readings` stays as it is.
  Batch estimate(const Batch& batch) const;

  void serialize(Archive& archive);

  /// For Controller, and not part of the interface.
  const detail::Estimator& estimator() const { return estimator_; }

 private:
  Observer(Index channels, detail::ActionFeatures actions, const ObserverOptions& options);

  void require_fit(const Batch& batch) const;
  Episode estimate(const Episode& episode) const;
  void remember(const Episode& estimated, const VectorView& weights);
  void refit();

  double passes_;
  detail::ActionFeatures actions_;
  detail::Estimator estimator_;
  detail::ModelFit fit_;
  detail::ThreadPool pool_;
  Vector action_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/observer/observer.ipp>
#endif
