#pragma once

#include <concepts>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/math/discrete_sampler.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// Picks one of its components at the start of an episode, by default uniformly, and follows it to
/// the end. That is not the policy that averages their probabilities at each step. Mixtures can be
/// nested.
template <class P>
class Mixture {
 public:
  explicit Mixture(std::vector<P> components) : components_{std::move(components)} {
    if (components_.empty()) detail::refuse("a Mixture needs at least one component");
  }

  /// The new component gets the mean of the weights.
  void add(P component) {
    components_.push_back(std::move(component));
    if (weights_.size() == 0) return;
    Eigen::VectorXd weights(weights_.size() + 1);
    weights << weights_, weights_.mean();
    set_weights(weights);
  }

  const std::vector<P>& components() const { return components_; }

  /// The chance of each component.
  Eigen::VectorXd weights() const {
    const Index count = std::ssize(components_);
    return weights_.size() > 0 ? weights_
                               : Eigen::VectorXd::Constant(count, 1 / static_cast<double>(count));
  }

  /// They need not add up to 1.
  void set_weights(const Eigen::VectorXd& weights) {
    detail::require_size("weights", weights.size(), std::ssize(components_));
    for (const double weight : weights)
      detail::require_in("a weight", weight, detail::non_negative);
    detail::require_in("the sum of the weights", weights.sum(), detail::positive);
    weights_ = weights / weights.sum();
    sampler_ = detail::DiscreteSampler{weights_.transpose()};
  }

  const P& draw_component(Rng& rng) const {
    return components_[weights_.size() > 0 ? sampler_.draw(0, rng)
                                           : rng.below(std::ssize(components_))];
  }

 private:
  std::vector<P> components_;
  Eigen::VectorXd weights_;  // empty while they are equal
  detail::DiscreteSampler sampler_;
};

/// The policy to follow for one episode: `policy` itself, or a draw from it if it is a Mixture.
template <class P>
const auto& for_episode(const P& policy, [[maybe_unused]] Rng& rng) {
  if constexpr (requires { policy.draw_component(rng); }) {
    return for_episode(policy.draw_component(rng), rng);
  } else if constexpr (requires { policy.components(); }) {
    return for_episode(policy.components()[rng.below(std::ssize(policy.components()))], rng);
  } else {
    return policy;
  }
}

/// What a Sampler can run: something with `int sample(state, rng) const`, or a Mixture of such.
template <class P, class State>
concept SamplerPolicy = requires(const P policy, const State& state, Rng& rng) {
  { for_episode(policy, rng).sample(state, rng) } -> std::convertible_to<int>;
};

}  // namespace rpg
