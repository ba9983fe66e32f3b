#pragma once

#include <concepts>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/observer/health.hpp>
#include <rpg/observer/observer.hpp>
#include <rpg/observer/perception.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/policy.hpp>
#include <utility>

namespace rpg {

/// A policy with its observer and its history, which is what to ship. Acting allocates nothing. A
/// result lasts until the next call, and each plant needs a copy of its own.
template <NeuralPolicy P>
class Controller {
 public:
  using Space = typename P::Space;

  /// It takes the observer's model as that is now, and none of its data.
  Controller(P policy, const Observer& observer)
      : Controller{std::move(policy), &observer.estimator()} {}

  /// A controller that passes every reading on to the policy.
  explicit Controller(P policy) : Controller{std::move(policy), nullptr} {}

  /// The next reading begins an episode.
  void reset() { perception_.reset(); }

  /// The most likely action. Call it once in every step, with NaN for a reading that did not come.
  /// A mask that is not empty says which choices it may make.
  const typename Space::Action& act(const Eigen::Ref<const Eigen::VectorXd>& reading,
                                    const Mask& mask = {}) {
    perceive(reading);
    const typename Space::Action& action = policy_.act(perception_.input(), mask);
    applied(action);
    return action;
  }

  /// The most likely action for a reading of floats.
  template <class Floats>
  requires std::same_as<typename Floats::Scalar, float>
  const typename Space::Action& act(const Eigen::MatrixBase<Floats>& reading,
                                    const Mask& mask = {}) {
    return act(widened(reading), mask);
  }

  /// Draws an action, in the form that an Episode stores.
  const Vector& sample(const VectorView& reading, Rng& rng, const Mask& mask = {}) {
    perceive(widened(reading));
    return draw(rng, mask);
  }

  /// Says that the plant was given this action in place of the last one, as in a fallback.
  void applied(const typename Space::Action& action) { perception_.applied(action); }

  /// What it makes of each sensor, and whether too little is left to act on.
  const Health& health() const { return perception_.health(); }

  /// The observation on which it last acted.
  const Eigen::VectorXd& estimate() const { return perception_.estimate(); }

  const P& policy() const { return policy_; }
  bool needs_mask() const { return policy_.needs_mask(); }
  bool has_observer() const { return perception_.has_observer(); }
  Index observation_size() const { return policy_.reading_size(); }
  const Space& action_space() const { return policy_.action_space(); }

  /// The state of an episode is not saved, and a restore resets it.
  void serialize(Archive& archive) {
    policy_.serialize(archive);
    perception_.serialize(archive, detail::ActionFeatures{action_space()});
  }

  // What follows is for Collector, `evaluate` and the exporters, and is not part of the interface.

  const detail::Perception& perception() const { return perception_; }
  bool needs_remainders() const { return policy_.needs_remainders(); }

  const Eigen::VectorXd& perceive(const Eigen::Ref<const Eigen::VectorXd>& reading) {
    return perception_.perceive(reading);
  }

  const Vector& draw(detail::ActionNoise noise, const Mask& mask = {}) {
    detail::split_into_floats(perception_.input(), rounded_, remainders_);
    const Vector& drawn = policy_.sample(rounded_, remainders_, noise, mask);
    perception_.drew(drawn);
    return drawn;
  }

 private:
  Controller(P policy, const detail::Estimator* estimator)
      : policy_{std::move(policy)},
        perception_{policy_.reading_size(), detail::ActionFeatures{policy_.action_space()},
                    policy_.history(), estimator},
        widened_(policy_.reading_size()),
        rounded_(policy_.observation_size()),
        remainders_(policy_.observation_size()) {}

  template <class Floats>
  const Eigen::VectorXd& widened(const Floats& reading) {
    detail::require_size("a reading", reading.size(), widened_.size());
    return widened_ = reading.template cast<double>();
  }

  P policy_;
  detail::Perception perception_;
  Eigen::VectorXd widened_;
  Vector rounded_;
  Vector remainders_;
};

namespace detail {
template <class P>
inline constexpr bool is_controller<Controller<P>> = true;
}  // namespace detail

}  // namespace rpg
