#pragma once

#include <concepts>
#include <filesystem>
#include <rpg/io/checkpoint.hpp>
#include <stdexcept>
#include <string>
#include <variant>

#include "cli/environments.hpp"
#include "cli/origin.hpp"
#include "record/run_folder.hpp"

namespace cli {

/// The checkpoint that a path names. It may be the folder of a run.
inline std::filesystem::path file_in(const std::filesystem::path& path) {
  if (!is_directory(path)) return path;
  const bool is_policy_alone =
      exists(path / record::policy_name) && !exists(path / record::checkpoint_name);
  return path / (is_policy_alone ? record::policy_name : record::checkpoint_name);
}

/// A saved policy, and the task that it is to play.
class Trained {
 public:
  /// `path` is a checkpoint, or the folder of a run. `given` overrides the settings saved in it.
  Trained(const std::filesystem::path& path, const Choices& given)
      : path_{file_in(path).string()},
        checkpoint_{rpg::io::Checkpoint::load(path_)},
        settings_{settings_with(given)} {
    warn_of_another_mujoco(checkpoint_, settings_);
  }

  const rpg::io::Checkpoint& checkpoint() const { return checkpoint_; }
  const Settings& settings() const { return settings_; }

  /// Returns use(env, controller).
  template <class Use>
  auto play(const Use& use) const {
    const auto use_on = [&]<rpg::Env E>(const E& env) {
      if constexpr (std::same_as<rpg::ActionSpace<E>, rpg::Discrete>) {
        return use(env, controller_for<rpg::CategoricalPolicy>(env));
      } else if (checkpoint_.holds<rpg::SquashedGaussianPolicy>()) {
        return use(env, controller_for<rpg::SquashedGaussianPolicy>(env));
      } else {
        return use(env, controller_for<rpg::GaussianPolicy>(env));
      }
    };
    return std::visit(use_on, task_named(settings_.env).make(settings_));
  }

 private:
  Settings settings_with(const Choices& given) const {
    Choices choices = saved_choices(checkpoint_, path_);
    choices.insert(choices.end(), given.begin(), given.end());
    return resolve(choices);
  }

  template <rpg::NeuralPolicy P, rpg::Env E>
  rpg::Controller<P> controller_for(const E& env) const {
    rpg::Controller<P> controller = checkpoint_.controller<P>();
    if (controller.observation_size() != env.observation_space().size() ||
        controller.action_space().size() != env.action_space().size()) {
      throw std::invalid_argument(path_ + " does not fit the task: it maps " +
                                  std::to_string(controller.observation_size()) + " numbers to " +
                                  std::to_string(controller.action_space().size()) +
                                  ", and the task needs " +
                                  std::to_string(env.observation_space().size()) + " to " +
                                  std::to_string(env.action_space().size()));
    }
    return controller;
  }

  std::string path_;
  rpg::io::Checkpoint checkpoint_;
  Settings settings_;
};

}  // namespace cli
