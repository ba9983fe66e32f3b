#pragma once

#include <cstdint>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/activation.hpp>
#include <vector>

namespace rpg {

/// The two networks of Sac that estimate the value of an action.
struct TwinCriticOptions {
  std::vector<Index> hidden{256, 256};
  Activation activation = Activation::relu;
  double learning_rate = 1e-3;
  double target_rate = 0.005;
  double max_error = 10;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("hidden", hidden, detail::limits::width, "The widths of the critic's hidden layers.");
    option("activation", activation, "The activation function of the critic.");
    option("learning_rate", learning_rate, {'(', 0, 1, ']'}, "The critic's learning rate.");
    option("target_rate", target_rate, {'(', 0, 1, ']'},
           "After each gradient step, the target critics move this share of the way to the "
           "critics, tau.");
    option("max_error", max_error, {'(', 1, detail::infinity, ']'},
           "A temporal-difference error is clamped to this many times the root mean square of the "
           "recent errors, as in Huber's loss. Infinity gives the plain squared loss.");
  }

  void validate() const { detail::check_ranges(*this, "critic."); }
};

/// The hyperparameters of Sac.
struct SacOptions {
  double discount = 0.99;
  Index buffer_steps = 1'000'000;
  Index warmup_steps = 1000;
  double updates_per_step = 1;
  Index policy_delay = 2;
  Index minibatch = 256;
  double learning_rate = 1e-3;
  double temperature = 0.2;
  bool learn_temperature = true;
  double target_entropy = -1;
  TwinCriticOptions critic{};
  std::uint64_t seed = 0;
  Index threads = 0;
  bool normalise_critics = false;
  double pessimism = 1;
  double recency = 0;
  Index lookahead = 1;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("discount", discount, {'[', 0, 1, ')'}, "The discount factor, gamma.");
    option("buffer_steps", buffer_steps, {'[', 2, 1e9, ']'},
           "The size of the replay buffer. An episode takes one more than its steps.");
    option("warmup_steps", warmup_steps, detail::non_negative,
           "Nothing is learnt until this many steps have come in.");
    option("updates_per_step", updates_per_step, {'(', 0, 1e6, ']'},
           "The gradient steps of the critics for each step in the environment.");
    option("policy_delay", policy_delay, detail::at_least_one,
           "The gradient steps of the critics for each one of the policy.");
    option("minibatch", minibatch, {'[', 1, 1e5, ']'}, "The samples in each gradient step.");
    // The temperature learns at the same rate.
    option("learning_rate", learning_rate, {'(', 0, 1, ']'}, "The policy's learning rate.");
    option(
        "temperature", temperature, {'[', 1e-9, 1e6, ']'},
        "The weight of the policy's entropy at the start, alpha, beside rewards whose scale is 1.");
    option("learn_temperature", learn_temperature,
           "Whether the temperature adapts until the entropy is at its target.");
    // No distribution on [−1, 1] has more entropy than log 2, and a squashed normal has up to 0.68.
    option(
        "target_entropy", target_entropy, {'[', -8, 0.68, ']'},
        "The entropy to aim at for each coordinate of the action, whose range counts as [-1, 1].");
    option("normalise_critics", normalise_critics,
           "Whether each hidden layer of the critics is scaled to one length. Their targets may "
           "then follow them about ten times as fast.");
    option("pessimism", pessimism, detail::unit,
           "An action's value is the mean of the two critics, less this share of half their "
           "distance. 1 gives the lesser critic.");
    option("recency", recency, {'[', 0, 10, ']'},
           "How much the replay favours new steps. The newest share x of the buffer gives the "
           "share x^(1 / (1 + recency)) of the draws.");
    option("lookahead", lookahead, {'[', 0, 100, ']'},
           "The recorded rewards in each target of the critics, as in n-step returns. 0 takes 3 if "
           "episodes terminate and differ in length, as when a robot can fall, and otherwise 1.");
    option("critic", critic);
    option.seed(seed);
    option.threads(threads);
  }

  void validate() const { detail::check_ranges(*this); }
};

}  // namespace rpg
