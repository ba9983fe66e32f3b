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

namespace detail {

/// A policy that can use the digits which an observation loses as a float, and says if it does.
template <class P>
concept UsesRemainders = requires(P policy, const Vector& values, Rng& rng) {
  { policy.needs_remainders() } -> std::convertible_to<bool>;
  { policy.sample(values, values, rng) } -> std::convertible_to<const Vector&>;
};

/// A policy or a Controller that can keep to a mask.
template <class P>
concept TakesMasks = requires(const P& policy) {
  { policy.needs_mask() } -> std::convertible_to<bool>;
};

/// Whether it is a Controller, which must be told of each episode and each reading.
template <class P>
inline constexpr bool is_controller = false;

}  // namespace detail
}  // namespace rpg
