#pragma once

#include <concepts>
#include <rpg/core/env.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/core/types.hpp>
#include <type_traits>

namespace rpg {

/// What a VectorEnv answers to its actions: a Step for each copy, as a column or an entry. A list
/// of flags may be left empty if none is set.
struct VectorStep {
  Eigen::MatrixXd observations;
  Eigen::VectorXd rewards;
  Mask terminated{};
  Mask truncated{};
  Mask failed{};
};

/// The actions of all copies of a VectorEnv, with a column for each. A Discrete has one row.
template <class E>
using VectorActions =
    std::conditional_t<std::same_as<ActionSpace<E>, Box>, Eigen::MatrixXd, Eigen::MatrixXi>;

/// A simulator that steps `size()` copies of one task at once. Its spaces are those of one copy,
/// and `reset` starts all of them afresh.
///
/// When the episode of a copy has ended, `reset(copy, rng)` is called for that one's next first
/// observation. If there is no such function, or it returns an empty vector, the copy must reset
/// itself as in Gymnasium's default mode: its next step ignores the action, and gives that
/// observation.
///
/// One with discrete actions may also have `action_masks()`, which gives a column for each copy.
template <class E>
concept VectorEnv = requires(E env, const E& view, const VectorActions<E>& actions, Rng& rng) {
  { view.size() } -> std::convertible_to<Index>;
  { view.observation_space() } -> std::convertible_to<Box>;
  { env.reset(rng) } -> std::convertible_to<Eigen::MatrixXd>;
  { env.step(actions, rng) } -> std::convertible_to<const VectorStep&>;
};

}  // namespace rpg
