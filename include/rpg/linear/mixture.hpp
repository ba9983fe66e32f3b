#pragma once

#include <concepts>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// Picks one of its components uniformly at the start of an episode, and follows it to the end.
/// That is not the policy that averages their probabilities at each step. Mixtures can be nested.
template <class P>
class Mixture {
 public:
  explicit Mixture(std::vector<P> components) : components_{std::move(components)} {
    if (components_.empty()) detail::refuse("a Mixture needs at least one component");
  }

  void add(P component) { components_.push_back(std::move(component)); }
  const std::vector<P>& components() const { return components_; }

 private:
  std::vector<P> components_;
};

/// The policy to follow for one episode: `policy` itself, or a draw from it if it is a Mixture.
template <class P>
const auto& for_episode(const P& policy, [[maybe_unused]] Rng& rng) {
  if constexpr (requires { policy.components(); }) {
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
