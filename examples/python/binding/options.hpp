#pragma once

// Python's keywords, and the C++ options that they stand for.

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <concepts>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "cli/catalogue.hpp"
#include "cli/checks.hpp"
#include "cli/settings.hpp"

namespace python {

namespace nb = nanobind;

/// The command line's settings, with the library's own defaults in place of a preset.
class Options : public cli::Settings {
 public:
  Options(const std::string& algorithm, bool discrete) : discrete_{discrete} {
    algo = algorithm;
    seed = 0;
    if (algo == "sac") collector.batch_steps = 200;  // Small batches keep its policy fresh.
  }

  nb::dict to_dict() {
    nb::dict values;
    for (const auto& [name, field] : fields())
      values[name.c_str()] = std::visit([](auto* value) { return to_python(*value); }, field);
    return values;
  }

  /// `values` has every key of `to_dict`.
  void read(const nb::dict& values) {
    for (const auto& entry : fields()) {
      const std::string& name = entry.first;
      std::visit([&](auto* value) { assign(name, values[name.c_str()], *value); }, entry.second);
    }
    complete();
  }

 private:
  using Field = std::variant<bool*, double*, rpg::Index*, std::string*, rpg::Activation*,
                             std::optional<double>*, std::vector<double>*, std::vector<rpg::Index>*,
                             std::vector<std::string>*>;
  using Fields = std::map<std::string, Field>;

  Fields fields() {
    Fields all{{"seed", &seed},
               {"threads", &threads},
               {"hidden", &network.hidden},
               {"activation", &network.activation},
               {"observation_clip", &network.observation_clip},
               {"batch_steps", &collector.batch_steps},
               {"max_episode_steps", &collector.max_episode_steps},
               {"filter", &filter},
               {"max_pull", &guard.max_pull},
               {"reward_range", &reward_range},
               {"patience", &guard.patience},
               {"repair", &guard.repair},
               {"deterministic_reward", &guard.deterministic_reward},
               {"attack", &attack},
               {"eps", &eps},
               {"delta", &delta},
               {"outage", &outage},
               {"faults", &faults}};
    all.merge(algo == "sac" ? sac_fields() : algo == "ppo" ? ppo_fields() : trpo_fields());
    return all;
  }

  template <class Learner>
  Fields on_policy_fields(Learner& learner) {
    Fields all{{"discount", &learner.discount},
               {"gae_lambda", &learner.gae_lambda},
               {"anneal_steps", &learner.anneal_steps},
               {"normalise_observations", &learner.normalise_observations},
               {"filter_eps", &filter_eps},
               {"cg_steps", &learner.cg.steps},
               {"cg_damping", &learner.cg.damping},
               {"critic_hidden", &learner.critic.hidden},
               {"critic_activation", &learner.critic.activation},
               {"critic_epochs", &learner.critic.epochs},
               {"critic_minibatch", &learner.critic.minibatch},
               {"critic_learning_rate", &learner.critic.learning_rate},
               {"critic_l2", &learner.critic.l2},
               {"critic_lambda", &learner.critic.lambda},
               {"critic_scale_decay", &learner.critic.scale_decay}};
    if (discrete_) return all;
    all.insert({{"log_std", &log_std_},
                {"learn_std", &gaussian.learn_std},
                {"relative_log_std", &gaussian.relative_log_std}});
    return all;
  }

  Fields trpo_fields() {
    Fields all = on_policy_fields(trpo);
    all.insert({{"max_kl", &trpo.max_kl},
                {"backtrack_factor", &trpo.backtrack_factor},
                {"max_backtracks", &trpo.max_backtracks}});
    return all;
  }

  Fields ppo_fields() {
    Fields all = on_policy_fields(ppo);
    all.insert({{"clip", &ppo.clip},
                {"epochs", &ppo.epochs},
                {"minibatch", &ppo.minibatch},
                {"learning_rate", &ppo.learning_rate},
                {"max_gradient_norm", &ppo.max_gradient_norm},
                {"entropy_bonus", &ppo.entropy_bonus},
                {"target_kl", &ppo.target_kl},
                {"recompute_advantages", &ppo.recompute_advantages}});
    return all;
  }

  Fields sac_fields() {
    return {{"discount", &sac.discount},
            {"buffer_steps", &sac.buffer_steps},
            {"warmup_steps", &sac.warmup_steps},
            {"updates_per_step", &sac.updates_per_step},
            {"policy_delay", &sac.policy_delay},
            {"minibatch", &sac.minibatch},
            {"learning_rate", &sac.learning_rate},
            {"temperature", &sac.temperature},
            {"learn_temperature", &sac.learn_temperature},
            {"target_entropy", &sac.target_entropy},
            {"critic_hidden", &sac.critic.hidden},
            {"critic_activation", &sac.critic.activation},
            {"critic_learning_rate", &sac.critic.learning_rate},
            {"critic_target_rate", &sac.critic.target_rate},
            {"critic_max_error", &sac.critic.max_error}};
  }

  /// Checks what no component checks, and sets the options that follow from others.
  void complete() {
    using rpg::detail::refuse;
    require_one_of("attack", attack, cli::names(cli::attacks()));
    require_one_of("filter", filter,
                   algo == "sac" ? Names{"none", "guard"} : cli::names(cli::filters()));
    if (outage.size() != (attack == "outage" ? 2 : 0))
      refuse("outage is two numbers, its first step and its length, for attack='outage'");
    if (reward_range.size() == 2) {
      guard.reward_range = {reward_range[0], reward_range[1]};
    } else if (!reward_range.empty()) {
      refuse("reward_range is two numbers, the least and the most");
    }
    rpg::detail::require_in("seed", seed, rpg::detail::non_negative);
    network.seed = trpo.seed = ppo.seed = sac.seed = collector.seed = seed;
    trpo.threads = ppo.threads = sac.threads = threads;
    if (log_std_) gaussian.log_std = *log_std_;
  }

  using Names = std::vector<std::string>;

  static void require_one_of(const std::string& name, std::string& value, const Names& names) {
    const std::string problem = cli::one_of(names).problem(value);
    if (!problem.empty()) rpg::detail::refuse(name, ": ", problem);
  }

  template <class T>
  static nb::object to_python(const T& value) {
    return nb::cast(value);
  }

  static nb::object to_python(rpg::Activation activation) {
    return nb::cast(std::string{rpg::detail::activation_names[static_cast<int>(activation)]});
  }

  template <class T>
  static void assign(const std::string& name, nb::handle given, T& value) {
    // An int may stand for a float. No other conversion is made, since "3" would pass for 3.
    constexpr bool is_real = std::same_as<T, double> || std::same_as<T, std::optional<double>> ||
                             std::same_as<T, std::vector<double>>;
    if (nb::try_cast(given, value, is_real)) return;
    const std::string message = "rpg: " + name + " cannot be " + nb::repr(given).c_str() +
                                "; it takes a value like " + nb::repr(to_python(value)).c_str();
    throw nb::type_error(message.c_str());
  }

  static void assign(const std::string& name, nb::handle given, rpg::Activation& activation) {
    const Names names{rpg::detail::activation_names.begin(), rpg::detail::activation_names.end()};
    std::string text = names.front();
    assign(name, given, text);
    require_one_of(name, text, names);
    activation = rpg::detail::activation_numbered(std::find(names.begin(), names.end(), text) -
                                                  names.begin());
  }

  bool discrete_;
  std::optional<double> log_std_;
};

}  // namespace python
