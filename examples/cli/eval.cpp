#include <cmath>
#include <concepts>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <rpg/io/checkpoint.hpp>
#include <stdexcept>
#include <variant>

#include "cli/commands.hpp"
#include "cli/environments.hpp"
#include "cli/origin.hpp"
#include "cli/run_folder.hpp"
#include "setup/faults.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/poses.hpp"
#endif

namespace cli {
namespace {

template <class E, class P>
void write_poses(const E& /*env*/, const P& /*policy*/, const Eval& /*command*/) {
  throw std::invalid_argument("--poses is for the MuJoCo robots");
}

#ifdef RPG_WITH_MUJOCO
template <class P>
void write_poses(const robots::Robot& robot, const P& policy, const Eval& command) {
  rpg::EvaluateOptions first = command.options;
  first.episodes = 1;
  std::ofstream file{command.poses};
  if (file)
    rpg::evaluate(robots::Filmed{robot, file}, policy, setup::parse_faults(command.faults), first);
  if (!file.flush())
    throw std::system_error(errno, std::generic_category(), "cannot write " + command.poses);
}
#endif

template <rpg::NeuralPolicy P, rpg::Env E>
Eigen::VectorXd score_as(const E& env, const rpg::io::Checkpoint& checkpoint, const Eval& command) {
  const rpg::Controller<P> policy =
      command.bare ? rpg::Controller{checkpoint.policy<P>()} : checkpoint.controller<P>();
  if (policy.observation_size() != env.observation_space().size() ||
      policy.action_space().size() != env.action_space().size()) {
    throw std::invalid_argument(command.checkpoint + " does not fit the task: it maps " +
                                std::to_string(policy.observation_size()) + " numbers to " +
                                std::to_string(policy.action_space().size()) +
                                ", and the task needs " +
                                std::to_string(env.observation_space().size()) + " to " +
                                std::to_string(env.action_space().size()));
  }
  if (!command.poses.empty()) write_poses(env, policy, command);
  return rpg::evaluate(env, policy, setup::parse_faults(command.faults), command.options);
}

template <rpg::Env E>
Eigen::VectorXd score(const E& env, const rpg::io::Checkpoint& checkpoint, const Eval& command) {
  if constexpr (std::same_as<rpg::ActionSpace<E>, rpg::Discrete>) {
    return score_as<rpg::CategoricalPolicy>(env, checkpoint, command);
  } else if (checkpoint.holds<rpg::SquashedGaussianPolicy>()) {
    return score_as<rpg::SquashedGaussianPolicy>(env, checkpoint, command);
  } else {
    return score_as<rpg::GaussianPolicy>(env, checkpoint, command);
  }
}

}  // namespace

int run(const Eval& command) {
  Eval eval = command;
  if (std::filesystem::is_directory(eval.checkpoint))
    eval.checkpoint = (std::filesystem::path{eval.checkpoint} / checkpoint_name).string();
  const auto checkpoint = rpg::io::Checkpoint::load(eval.checkpoint);
  Choices choices = saved_choices(checkpoint, eval.checkpoint);
  choices.insert(choices.end(), eval.choices.begin(), eval.choices.end());
  const Settings settings = resolve(choices);
  warn_of_another_mujoco(checkpoint, settings);
  eval.options.max_episode_steps = settings.collector.max_episode_steps;

  const Eigen::VectorXd returns =
      std::visit([&](const auto& env) { return score(env, checkpoint, eval); },
                 task_named(settings.env).make(settings));
  const double deviation = std::sqrt((returns.array() - returns.mean()).square().mean());
  std::printf("%s: mean return %.2f over %td episode%s (deviation %.2f, least %.2f, most %.2f)\n",
              settings.env.c_str(), returns.mean(), returns.size(), returns.size() == 1 ? "" : "s",
              deviation, returns.minCoeff(), returns.maxCoeff());
  return 0;
}

}  // namespace cli
