#include <cmath>
#include <cstdio>
#include <fstream>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/trained.hpp"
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

}  // namespace

int run(const Eval& command) {
  const Trained trained{command.checkpoint, command.choices};
  const Settings& settings = trained.settings();
  Eval eval = command;
  eval.options.max_episode_steps = settings.collector.max_episode_steps;

  const Eigen::VectorXd returns = trained.play([&](const auto& env, const auto& saved) {
    const auto controller = eval.bare ? rpg::Controller{saved.policy()} : saved;
    if (!eval.poses.empty()) write_poses(env, controller, eval);
    return rpg::evaluate(env, controller, setup::parse_faults(eval.faults), eval.options);
  });
  const double deviation = std::sqrt((returns.array() - returns.mean()).square().mean());
  std::printf("%s: mean return %.2f over %td episode%s (deviation %.2f, least %.2f, most %.2f)\n",
              settings.env.c_str(), returns.mean(), returns.size(), returns.size() == 1 ? "" : "s",
              deviation, returns.minCoeff(), returns.maxCoeff());
  return 0;
}

}  // namespace cli
