#pragma once

// The tasks that the command line knows by name.

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "cli/settings.hpp"
#include "envs/beacon.hpp"
#include "envs/cart_pole.hpp"
#include "envs/mountain_car.hpp"
#include "envs/pendulum.hpp"
#include "envs/quadruple_tank.hpp"
#include "envs/two_arms.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/robot.hpp"
#endif

namespace cli {

using AnyEnv = std::variant<
#ifdef RPG_WITH_MUJOCO
    robots::Robot,
#endif
    envs::Beacon, envs::CartPole, envs::MountainCar, envs::Pendulum, envs::QuadrupleTank,
    envs::TwoArms>;

struct Task {
  std::string name;
  bool discrete;  ///< Whether its actions are.
  std::function<AnyEnv(const Settings&)> make;
};

const std::vector<Task>& tasks();
const Task& task_named(const std::string& name);

}  // namespace cli
