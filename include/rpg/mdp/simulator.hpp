#pragma once

#include <concepts>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <utility>

namespace rpg {

/// A pair (s, a).
template <class State>
struct StateAction {
  State state{};
  int action = 0;
};

/// Where an action led, and what it earned.
template <class State>
struct Successor {
  State state{};
  double reward = 0;
};

/// The type of a simulator's states.
template <class M>
using StateOf = decltype(std::declval<const M&>().start(std::declval<Rng&>()));

/// A discounted MDP with finitely many actions and states of any type. It never ends: a terminal
/// state is one that leads to itself for no reward. All threads call one const object.
///
/// Training starts from `StateAction<State> restart(rng)`, the paper's ν, if there is such a
/// member, and otherwise from `start`, the paper's μ₀, with a uniform action.
template <class M>
concept Simulator = requires(const M mdp, const StateOf<M>& state, int action, Rng& rng) {
  { mdp.actions() } -> std::convertible_to<Index>;
  { mdp.discount() } -> std::convertible_to<double>;
  { mdp.step(state, action, rng) } -> std::same_as<Successor<StateOf<M>>>;
  requires std::semiregular<StateOf<M>> && std::copy_constructible<M>;
};

namespace detail {

/// A simulator or feature map whose states are 0, 1, …, states() − 1.
template <class T>
concept Finite = requires(const T thing) {
  { thing.states() } -> std::convertible_to<Index>;
};

template <Simulator M>
StateAction<StateOf<M>> restart(const M& mdp, Rng& rng) {
  if constexpr (requires { mdp.restart(rng); }) {
    return mdp.restart(rng);
  } else {
    return {mdp.start(rng), static_cast<int>(rng.below(mdp.actions()))};
  }
}

}  // namespace detail
}  // namespace rpg
