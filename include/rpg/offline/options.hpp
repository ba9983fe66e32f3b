#pragma once

#include <cstdint>
#include <optional>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/policy/mlp_policy.hpp>

namespace rpg {

/// The hyperparameters of `learn_offline`.
struct OfflineOptions {
  /// The bounds on the actions. By default they are the least and the most that the log has.
  std::optional<Box> actions{};
  double reach = 1.5;
  double discount = 0.99;
  Index updates = 50'000;
  Index minibatch = 128;
  double learning_rate = 1e-3;
  /// Its seed is added to `seed`.
  NetworkOptions network{.hidden = {128, 128}, .activation = Activation::relu};
  /// Critics fit a fixed log closely, so SAC's bound on their errors would mute a real fall.
  TwinCriticOptions critic{.hidden = {128, 128}, .target_rate = 0.02, .max_error = 100};
  std::uint64_t seed = 0;
  Index threads = 0;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("reach", reach, detail::non_negative,
           "How far the policy moves from the logged controller, in deviations of the logged "
           "actions about it. With 0 it only clones that controller.");
    option("discount", discount, {'[', 0, 1, ')'}, "The discount factor, gamma.");
    option("updates", updates, detail::at_least_one,
           "The gradient steps of the critics. The clone takes a tenth as many. A short log gets "
           "fewer, so that each of its steps "
           "is drawn at most 320 times.");
    option("minibatch", minibatch, {'[', 1, 1e5, ']'}, "The samples in each gradient step.");
    option("learning_rate", learning_rate, {'(', 0, 1, ']'}, "The policy's learning rate.");
    option("critic", critic);
    option.seed(seed);
    option.threads(threads);
  }

  void validate() const {
    detail::check_ranges(*this);
    network.validate();
  }
};

}  // namespace rpg
