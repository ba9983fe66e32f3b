#pragma once

#include <cstdint>
#include <initializer_list>
#include <rpg/core/limits.hpp>
#include <rpg/mdp/linear_mdp.hpp>
#include <rpg/mdp/tabular_mdp.hpp>
#include <string_view>
#include <utility>

// Named MDPs. All mean rewards are in [0, 1].

namespace rpg {

/// The shape of a `random_linear_mdp`.
struct RandomMdpOptions {
  Index states = 30;
  Index actions = 4;
  Index features = 10;  ///< d
  Index factors = 3;    ///< The most non-zeros in a φ(s, a).
  Index branching = 3;  ///< The most non-zeros in a feature's μ.
  std::uint64_t seed = 0;
};

/// Each φ(s, a) is a random distribution over a few of d hidden factors. Each factor has a random
/// reward, and a random distribution over a few next states.
LinearMdp random_linear_mdp(const RandomMdpOptions& shape = {}, MdpOptions options = {});

/// The shape of a `gridworld`.
struct GridworldOptions {
  Index width = 4;
  Index height = 4;
  double slip = 0.1;  ///< The chance that a move goes in a random direction.
};

/// State y × width + x moves left, right, up or down (actions 0 to 3), and stops at the walls. Each
/// step from the last cell earns 1. By default value is measured from the first cell, and training
/// starts anywhere.
TabularMdp gridworld(const GridworldOptions& grid = {}, MdpOptions options = {});

/// The shape of a `combination_lock`.
struct LockOptions {
  Index depth = 10;
  Index actions = 4;
  std::uint64_t seed = 0;  ///< Seeds the combination.
};

/// In each of the states 0 … depth − 1 one action leads on, and the others to a dead end, state
/// depth + 1. State `depth` earns 1 for ever. By default everything starts in state 0.
TabularMdp combination_lock(const LockOptions& lock = {}, MdpOptions options = {});

/// The two MDPs of the paper's lower bound. From state 0 an action leads to state 1, which earns 1
/// for ever, or to state 2, which earns nothing. Action 1 reaches state 1 half of the time. Action
/// 0 does so with chance (1 − ε)/2 in the first MDP, and (1 + ε)/2 in the second. The wrong choice
/// costs γε / (2(1 − γ)), and the attack `LowerBoundAttack` makes the first look just like the
/// second.
std::pair<TabularMdp, TabularMdp> lower_bound_pair(double eps, double discount = 0.9);

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/mdp/instances.ipp>
#endif
