#pragma once

#include <cstdint>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/activation.hpp>
#include <vector>

namespace rpg {

/// The two networks of Sac that estimate the value of an action.
struct TwinCriticOptions {
  std::vector<Index> hidden{256, 256};  ///< Widths of the hidden layers.
  Activation activation = Activation::relu;
  double learning_rate = 1e-3;
  /// τ: after each gradient step, the target critics move this share of the way to the critics.
  double target_rate = 0.005;
  /// A temporal-difference error is clamped to this many times the root mean square of the recent
  /// errors, as in Huber's loss. Infinity gives the plain squared loss.
  double max_error = 10;

  void validate() const {
    detail::require_in("critic.learning_rate", learning_rate, {'(', 0, 1, ']'});
    detail::require_in("critic.target_rate", target_rate, {'(', 0, 1, ']'});
    detail::require_in("critic.max_error", max_error, {'(', 1, detail::infinity, ']'});
  }
};

/// The hyperparameters of Sac.
struct SacOptions {
  double discount = 0.99;          ///< γ, which must be below 1.
  Index buffer_steps = 1'000'000;  ///< The buffer's size. An episode takes one more than its steps.
  Index warmup_steps = 1000;       ///< Nothing is learnt until this many steps have come in.
  double updates_per_step = 1;     ///< Gradient steps of the critics for each step of a batch.
  Index policy_delay = 2;          ///< Gradient steps of the critics for each one of the policy.
  Index minibatch = 256;           ///< Transitions in each gradient step.
  double learning_rate = 1e-3;     ///< The learning rate of the policy and the temperature.
  /// α at the start: the weight of the policy's entropy, beside rewards whose scale is 1.
  double temperature = 0.2;
  bool learn_temperature = true;  ///< Whether α adapts until the entropy is `target_entropy`.
  /// The entropy to aim at for each coordinate of the action, whose range counts as [−1, 1].
  double target_entropy = -1;
  TwinCriticOptions critic{};
  std::uint64_t seed = 0;  ///< Seeds the critics and the minibatches.
  Index threads = 0;       ///< 0 means one for each core. It never changes the result.

  void validate() const {
    detail::require_in("discount", discount, {'[', 0, 1, ')'});
    detail::require_in("buffer_steps", buffer_steps, {'[', 2, 1e9, ']'});
    detail::require_in("warmup_steps", warmup_steps, detail::non_negative);
    detail::require_in("updates_per_step", updates_per_step, {'(', 0, 1e6, ']'});
    detail::require_in("policy_delay", policy_delay, detail::at_least_one);
    detail::require_in("minibatch", minibatch, {'[', 1, 1e5, ']'});
    detail::require_in("learning_rate", learning_rate, {'(', 0, 1, ']'});
    detail::require_in("temperature", temperature, {'[', 1e-9, 1e6, ']'});
    // No distribution on [−1, 1] has more entropy than log 2, and a squashed normal has up to 0.68.
    detail::require_in("target_entropy", target_entropy, {'[', -8, 0.68, ']'});
    critic.validate();
  }
};

}  // namespace rpg
