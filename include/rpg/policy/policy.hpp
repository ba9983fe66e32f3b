#pragma once

#include <concepts>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>

namespace rpg {

/// What a Collector can run. `sample` draws an action in the form that an Episode stores. Each
/// episode under way has a copy to itself.
template <class P>
concept Policy = std::copy_constructible<P> &&
    requires(P policy, const Vector& observation, Rng& rng) {
  { policy.sample(observation, rng) } -> std::convertible_to<const Vector&>;
};

}  // namespace rpg
