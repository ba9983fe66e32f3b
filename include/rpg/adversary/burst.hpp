#pragma once

#include <rpg/adversary/adversary.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <utility>

namespace rpg {

/// When a Burst strikes.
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
