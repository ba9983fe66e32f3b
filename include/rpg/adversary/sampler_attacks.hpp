#pragma once

#include <algorithm>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>

// Attacks on the linear learners, within the episode budget.

namespace rpg {

/// Reports 1 − r, kept within [0, 1]: the bounded corruption that NPG withstands by itself.
struct InvertRewards {
  template <class T>
  void corrupt(T& transition, Rng& /*rng*/) const {
    transition.reward = std::clamp(1 - transition.reward, 0.0, 1.0);
  }
};

/// Sends every step to one state.
template <class State = Index>
struct Redirect {
  State to{};

  template <class T>
  void corrupt(T& transition, Rng& /*rng*/) const {
    transition.next_state = to;
  }
};

template <class State>
Redirect(State) -> Redirect<State>;

/// Replaces what an episode of a Sampler returns by one chosen sample.
template <class State = Index>
struct PlantSample {
  State state{};
  int action = 0;
  double q = 0;

  template <class S>
  void hijack(Estimate<S>& estimate, Rng& /*rng*/) const {
    estimate.state = state;
    estimate.action = action;
    estimate.q = q;
  }
};

template <class State>
PlantSample(State, int, double) -> PlantSample<State>;

/// The adversary of the lower bound. In the first MDP of `lower_bound_pair(eps)` it waits for
/// action 0 to end badly, and makes just enough of those end well to give the second MDP's odds.
struct LowerBoundAttack {
  double eps = 0.1;  ///< The ε that the pair of MDPs was made with.

  void validate() const { detail::require_in("eps", eps, detail::unit); }

  void corrupt(Transition<Index, int>& step, Rng& rng) const {
    const bool unlucky = step.state == 0 && step.action == 0 && step.next_state == 2;
    if (unlucky && rng.uniform() < 2 * eps / (1 + eps)) step.next_state = 1;
  }
};

}  // namespace rpg
