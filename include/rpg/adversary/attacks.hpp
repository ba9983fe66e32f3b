#pragma once

#include <algorithm>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <utility>

// Attacks within the episode budget, beside FlipRewards.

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
struct Plant {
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
Plant(State, int, double) -> Plant<State>;

/// The adversary of the lower bound. In the first MDP of `lower_bound_pair(eps)` it waits for
/// action 0 to end badly, and makes just enough of those end well to give the second MDP's odds.
struct Coupling {
  double eps = 0.1;  ///< That of the pair.

  void validate() const { detail::require_in("eps", eps, detail::unit); }

  void corrupt(Transition<Index, int>& step, Rng& rng) const {
    const bool unlucky = step.state == 0 && step.action == 0 && step.next_state == 2;
    if (unlucky && rng.uniform() < 2 * eps / (1 + eps)) step.next_state = 1;
  }
};

struct BurstOptions {
  Index period = 1000;  ///< In episodes.
  Index length = 100;   ///< How many at the end of each period are open to the attack.
};

/// Holds another attack back, so that the budget is saved, and then lets it spend it all at once.
/// With length = ε × period, every episode of a burst is corrupt.
template <class A>
class Burst {
 public:
  Burst(A attack, BurstOptions options)
      : attack_{detail::validated(std::move(attack))}, options_{options} {
    detail::require_in("period", options.period, detail::at_least_one);
    detail::require_in("length", options.length,
                       {'[', 0, static_cast<double>(options.period), ']'});
  }

  template <class T>
  void corrupt(T& transition, Rng& rng) requires StepAttack<A, T> {
    if (is_open(transition.episode)) attack_.corrupt(transition, rng);
  }

  template <class State>
  void hijack(Estimate<State>& estimate, Rng& rng) requires HijackAttack<A, State> {
    if (is_open(estimate.episode)) attack_.hijack(estimate, rng);
  }

 private:
  bool is_open(Index episode) const {
    return episode % options_.period >= options_.period - options_.length;
  }

  A attack_;
  BurstOptions options_;
};

}  // namespace rpg
