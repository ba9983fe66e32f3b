#pragma once

#include <cmath>
#include <filesystem>
#include <memory>
#include <rpg/core/env.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "mujoco/simulator.hpp"
#include "mujoco/tasks.hpp"

namespace robots {

/// Where the bundled models are. A program that ships them elsewhere sets it before it starts.
inline std::filesystem::path model_folder = RPG_MODEL_DIR;

/// A MuJoCo locomotion task as an rpg::Env. An observation lasts until the next call.
class Robot {
 public:
  using Observation = Eigen::Map<const Eigen::VectorXd>;
  static constexpr int time_limit = 1000;

  /// `id` is such as "Hopper-v4". An MJCF `model_file` replaces the bundled one; it may differ in
  /// anything but the numbers of positions, velocities and motors.
  explicit Robot(std::string_view id, const std::filesystem::path& model_file = {})
      : task_{find_task(id)},
        simulator_{model_file.empty() ? bundled_model(task_) : own_model(task_, model_file)} {
    const mjModel& model = simulator_.model();
    reset_to(Observation{model.qpos0, model.nq}, Eigen::VectorXd::Zero(model.nv));
  }

  const Task& task() const { return task_; }
  const Simulator& simulator() const { return simulator_; }

  rpg::Box observation_space() const { return rpg::Box{std::ssize(observation_)}; }

  rpg::Box action_space() const {
    const mjModel& model = simulator_.model();
    Eigen::VectorXd high = Eigen::VectorXd::Constant(model.nu, unlimited);
    Eigen::VectorXd low = -high;
    for (rpg::Index i = 0; i < model.nu; ++i) {
      if (model.actuator_ctrllimited[i] == 0) continue;
      low[i] = model.actuator_ctrlrange[2 * i];
      high[i] = model.actuator_ctrlrange[2 * i + 1];
    }
    return {low, high};
  }

  Observation reset(rpg::Rng& rng) {
    const mjModel& model = simulator_.model();
    const double noise = task_.reset_noise;
    Eigen::VectorXd qpos = Observation{model.qpos0, model.nq};
    Eigen::VectorXd qvel(model.nv);
    for (double& x : qpos) x += rng.uniform(-noise, noise);
    for (double& x : qvel) {
      x = task_.normal_velocity_noise ? noise * rng.normal() : rng.uniform(-noise, noise);
    }
    return reset_to(qpos, qvel);
  }

  /// Starts an episode in a given state.
  Observation reset_to(const Eigen::VectorXd& qpos, const Eigen::VectorXd& qvel) {
    require_size("qpos", qpos, task_.shape.positions);
    require_size("qvel", qvel, task_.shape.velocities);
    simulator_.reset(qpos.data(), qvel.data());
    time_ = 0;
    return observe();
  }

  rpg::Step<Observation> step(const Eigen::VectorXd& action, rpg::Rng& /*rng*/) {
    require_size("action", action, task_.shape.motors);
    const mjModel& model = simulator_.model();
    const mjData& data = simulator_.data();
    const double start = task_.distance(model, data);
    const double effort = action.squaredNorm();
    if (!std::isfinite(effort) || !simulator_.advance(action.data(), task_.frame_skip)) {
      return {.observation = last_observation(), .terminated = true, .failed = true};
    }
    if (task_.contact_cost != nullptr || task_.observe_more != nullptr)
      simulator_.find_contact_forces();

    const double seconds = task_.frame_skip * model.opt.timestep;
    const bool healthy = task_.healthy == nullptr || task_.healthy(model, data);
    double reward = task_.forward_weight * (task_.distance(model, data) - start) / seconds;
    if (healthy || task_.bonus_on_fall) reward += task_.alive_bonus;
    reward -= task_.control_weight * effort;
    if (task_.contact_cost != nullptr) reward -= task_.contact_cost(model, data);
    return {.observation = observe(),
            .reward = reward,
            .terminated = !healthy,
            .truncated = ++time_ >= time_limit};
  }

 private:
  static Task find_task(std::string_view id) {
    std::string known;
    for (const Task& task : tasks()) {
      if (task.id == id) return task;
      known += (known.empty() ? "" : ", ") + task.id;
    }
    throw std::invalid_argument("there is no robot '" + std::string{id} + "'; there are " + known);
  }

  static std::shared_ptr<mjModel> bundled_model(const Task& task) {
    auto model = load_model(model_folder / (task.robot + ".xml"));
    if (task.adjust != nullptr) task.adjust(*model);
    return model;
  }

  static std::shared_ptr<mjModel> own_model(const Task& task, const std::filesystem::path& file) {
    auto model = load_model(file);
    const auto refusal = [&](const std::string& cause) {
      return std::invalid_argument("the model " + file.string() + " does not fit " + task.id +
                                   ": " + cause);
    };
    const auto describe = [](Task::Shape shape) {
      return std::to_string(shape.positions) + " positions, " + std::to_string(shape.velocities) +
             " velocities and " + std::to_string(shape.motors) + " motors";
    };
    const std::string found = describe(
        {static_cast<int>(model->nq), static_cast<int>(model->nv), static_cast<int>(model->nu)});
    if (found != describe(task.shape)) {
      throw refusal("it has " + found + ", and the task needs " + describe(task.shape));
    }
    // The cheetah and the walker have the same shape, so only the name tells them apart.
    const std::string name = model->names;
    for (const Task& other : tasks()) {
      if (name == other.robot && name != task.robot) throw refusal("it is the " + name + " model");
    }
    return model;
  }

  void require_size(const char* name, const Eigen::VectorXd& values, int size) const {
    if (values.size() == size) return;
    throw std::invalid_argument(std::string{name} + " has " + std::to_string(values.size()) +
                                " numbers, but " + task_.id + " needs " + std::to_string(size));
  }

  Observation observe() {
    const mjModel& model = simulator_.model();
    const mjData& data = simulator_.data();
    observation_.clear();
    append(observation_, slice(data.qpos, task_.unobserved_positions, model.nq));
    append(observation_, slice(data.qvel, 0, model.nv), task_.observed_speed_limit);
    if (task_.observe_more != nullptr) task_.observe_more(model, data, observation_);
    return last_observation();
  }

  Observation last_observation() const { return {observation_.data(), std::ssize(observation_)}; }

  Task task_;
  Simulator simulator_;
  std::vector<double> observation_;
  int time_ = 0;
};

static_assert(rpg::Env<Robot>);

}  // namespace robots
