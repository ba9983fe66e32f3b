#pragma once

#include <rpg/observer/observer.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>

namespace fixtures {

/// An observer that has learnt from the first, random policy of an environment.
template <rpg::Env E, rpg::Attack A = rpg::NoAttack>
rpg::Observer observer_of(const E& env, const rpg::Adversary<A>& adversary = {}) {
  rpg::Observer observer{env, {.passes = 12, .threads = 1}};
  rpg::Collector collector{env, adversary, {.batch_steps = 16'000, .seed = 1, .threads = 1}};
  observer.learn(collector.collect(rpg::GaussianPolicy{env}).batch);
  return observer;
}

}  // namespace fixtures
