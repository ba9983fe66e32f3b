#pragma once

#include <optional>
#include <rpg/core/env.hpp>
#include <stdexcept>
#include <string>

#include "envs/quadruple_tank.hpp"
#include "mujoco/robot.hpp"

namespace sensors {

/// The tank or a robot. Under the condition "shoves" a robot's root gets random velocities every 50
/// steps, and under "masses" all its bodies are 20% heavier.
class Plant {
 public:
  explicit Plant(const std::string& task, const std::string& condition = "") {
    if (task == "QuadrupleTank-v0") return;
    robot_.emplace(task);
    if (condition == "shoves") shove_ = task.starts_with("Hopper") ? 0.3 : 1;
    if (condition == "masses") {
      auto& model = const_cast<mjModel&>(robot_->simulator().model());  // It has loaded its own.
      mj_setTotalmass(&model, 1.2 * mj_getTotalmass(&model));
      mj_setConst(&model, &data());
    }
  }

  bool is_robot() const { return robot_.has_value(); }

  rpg::Box observation_space() const {
    return robot_ ? robot_->observation_space() : envs::QuadrupleTank::observation_space();
  }
  rpg::Box action_space() const {
    return robot_ ? robot_->action_space() : envs::QuadrupleTank::action_space();
  }

  Eigen::VectorXd reset(rpg::Rng& rng) {
    time_ = 0;
    if (robot_) return robot_->reset(rng);
    return tank_.reset(rng);
  }

  rpg::Step<> step(const Eigen::VectorXd& action, rpg::Rng& rng) {
    const auto widened = [](const auto& step) {
      return rpg::Step<>{step.observation, step.reward, step.terminated, step.truncated,
                         step.failed};
    };
    if (shove_ > 0 && ++time_ % 50 == 0) {
      for (int i = 0; i < 3; ++i) data().qvel[i] += shove_ * rng.normal();
    }
    return robot_ ? widened(robot_->step(action, rng)) : widened(tank_.step(action, rng));
  }

 private:
  mjData& data() {
    if (!robot_) throw std::logic_error("the tank has no simulator");
    return const_cast<mjData&>(robot_->simulator().data());
  }

  std::optional<robots::Robot> robot_;
  envs::QuadrupleTank tank_;
  double shove_ = 0;
  int time_ = 0;
};

}  // namespace sensors
