#include "cli/environments.hpp"

#include <concepts>
#include <stdexcept>

namespace cli {
namespace {

template <class E>
Task classic(const char* name) {
  const auto make = [](const Settings& settings) -> AnyEnv {
    if (!settings.model.empty()) {
      throw std::invalid_argument("--model is for the MuJoCo robots, and " + settings.env +
                                  " is not one");
    }
    return E{};
  };
  return {name, std::same_as<rpg::ActionSpace<E>, rpg::Discrete>, make};
}

std::vector<Task> list_tasks() {
  std::vector<Task> all{classic<envs::Beacon>("Beacon-v0"),
                        classic<envs::CartPole>("CartPole-v1"),
                        classic<envs::MountainCar>("MountainCar-v0"),
                        classic<envs::Pendulum>("Pendulum-v1"),
                        classic<envs::QuadrupleTank>("QuadrupleTank-v0"),
                        classic<envs::TwoArms>("TwoArms-v0")};
#ifdef RPG_WITH_MUJOCO
  for (const robots::Task& task : robots::tasks()) {
    all.push_back({task.id, false, [](const Settings& s) {
                     return robots::Robot{s.env, s.model};
                   }});
  }
#endif
  return all;
}

}  // namespace

const std::vector<Task>& tasks() {
  static const std::vector<Task> all = list_tasks();
  return all;
}

const Task& task_named(const std::string& name) {
  for (const Task& task : tasks()) {
    if (task.name == name) return task;
  }
  throw std::invalid_argument("no task is called '" + name + "'");
}

}  // namespace cli
