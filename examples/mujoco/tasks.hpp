#pragma once

// The six locomotion tasks. Figures from Gymnasium (Farama Foundation, MIT licence).

#include <mujoco/mujoco.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace robots {

/// One of MuJoCo's arrays, from entry `first` up to `end`.
inline std::span<const double> slice(const double* array, std::int64_t first, std::int64_t end) {
  return {array + first, array + end};
}

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

inline void append(std::vector<double>& to, std::span<const double> values,
                   double limit = unlimited) {
  for (const double x : values) to.push_back(std::clamp(x, -limit, limit));
}

inline double sum_of_squares(std::span<const double> values, double limit = unlimited) {
  return std::accumulate(values.begin(), values.end(), 0.0, [=](double sum, double x) {
    return sum + std::min(x * x, limit * limit);
  });
}

inline bool all_within(std::span<const double> values, double limit) {
  return std::all_of(values.begin(), values.end(), [=](double x) { return std::abs(x) < limit; });
}

/// What sets one task apart. A step earns
/// forward_weight × speed + alive_bonus − control_weight × ‖action‖² − contact_cost.
struct Task {
  struct Shape {
    int positions;
    int velocities;
    int motors;
  };

  std::string id{};
  std::string robot{};  ///< The name of the model, and of its file.
  Shape shape{};
  int frame_skip = 4;
  double forward_weight = 1;
  double alive_bonus = 0;
  bool bonus_on_fall = true;
  double control_weight = 0;
  double reset_noise = 0.1;
  bool normal_velocity_noise = false;  ///< Otherwise uniform, as for the positions.
  int unobserved_positions = 1;        ///< The first ones: where on the floor the robot is.
  double observed_speed_limit = unlimited;

  double (*distance)(const mjModel&, const mjData&) = [](const mjModel&, const mjData& d) {
    return d.qpos[0];
  };
  bool (*healthy)(const mjModel&, const mjData&) = nullptr;
  double (*contact_cost)(const mjModel&, const mjData&) = nullptr;
  /// Appends what is observed after the positions and velocities.
  void (*observe_more)(const mjModel&, const mjData&, std::vector<double>&) = nullptr;
  /// Changes the bundled model; a user's own is left as it is.
  void (*adjust)(mjModel&) = nullptr;
};

inline Task swimmer(int /*version*/) {
  return {.id = "Swimmer",
          .robot = "swimmer",
          .shape = {5, 5, 2},
          .control_weight = 1e-4,
          .unobserved_positions = 2};
}

inline Task hopper(int /*version*/) {
  return {.id = "Hopper",
          .robot = "hopper",
          .shape = {6, 6, 3},
          .alive_bonus = 1,
          .control_weight = 1e-3,
          .reset_noise = 0.005,
          .observed_speed_limit = 10,
          .healthy = [](const mjModel& m, const mjData& d) {
            return d.qpos[1] > 0.7 && std::abs(d.qpos[2]) < 0.2 &&
                   all_within(slice(d.qpos, 2, m.nq), 100) &&
                   all_within(slice(d.qvel, 0, m.nv), 100);
          }};
}

inline Task walker2d(int version) {
  Task task{.id = "Walker2d",
            .robot = "walker2d",
            .shape = {9, 9, 6},
            .alive_bonus = 1,
            .control_weight = 1e-3,
            .reset_noise = 0.005,
            .observed_speed_limit = 10};
  task.healthy = [](const mjModel&, const mjData& d) {
    return d.qpos[1] > 0.8 && d.qpos[1] < 2 && std::abs(d.qpos[2]) < 1;
  };
  if (version == 4) {
    task.adjust = [](mjModel& m) {
      m.geom_friction[std::ptrdiff_t{3} * mj_name2id(&m, mjOBJ_GEOM, "right_foot")] = 0.9;
    };
  }
  return task;
}

inline Task half_cheetah(int /*version*/) {
  return {.id = "HalfCheetah",
          .robot = "cheetah",
          .shape = {9, 9, 6},
          .frame_skip = 5,
          .control_weight = 0.1,
          .normal_velocity_noise = true};
}

inline Task ant(int version) {
  Task task{.id = "Ant",
            .robot = "ant",
            .shape = {15, 14, 8},
            .frame_skip = 5,
            .alive_bonus = 1,
            .control_weight = 0.5,
            .normal_velocity_noise = true,
            .unobserved_positions = 2};
  task.distance = [](const mjModel&, const mjData& d) { return d.xpos[3]; };
  task.healthy = [](const mjModel& m, const mjData& d) {
    return d.qpos[2] >= 0.2 && d.qpos[2] <= 1 && all_within(slice(d.qpos, 0, m.nq), unlimited) &&
           all_within(slice(d.qvel, 0, m.nv), unlimited);
  };
  if (version == 5) {
    task.contact_cost = [](const mjModel& m, const mjData& d) {
      return 5e-4 * sum_of_squares(slice(d.cfrc_ext, 0, 6 * m.nbody), 1);
    };
    task.observe_more = [](const mjModel& m, const mjData& d, std::vector<double>& seen) {
      append(seen, slice(d.cfrc_ext, 6, 6 * m.nbody), 1);
    };
  }
  return task;
}

/// From v5 on, the world body and the free joint are skipped.
template <std::int64_t Skip>
void observe_humanoid(const mjModel& m, const mjData& d, std::vector<double>& seen) {
  const std::int64_t bodies = m.nbody;
  append(seen, slice(d.cinert, 10 * Skip, 10 * bodies));
  append(seen, slice(d.cvel, 6 * Skip, 6 * bodies));
  append(seen, slice(d.qfrc_actuator, 6 * Skip, m.nv));
  append(seen, slice(d.cfrc_ext, 6 * Skip, 6 * bodies));
}

inline Task humanoid(int version) {
  Task task{.id = "Humanoid",
            .robot = "humanoid",
            .shape = {24, 23, 17},
            .frame_skip = 5,
            .forward_weight = 1.25,
            .alive_bonus = 5,
            .control_weight = 0.1,
            .reset_noise = 0.01,
            .unobserved_positions = 2,
            .observe_more = version == 4 ? observe_humanoid<0> : observe_humanoid<1>};
  task.distance = [](const mjModel& m, const mjData& d) {
    double moment = 0;
    for (std::ptrdiff_t b = 0; b < m.nbody; ++b) moment += m.body_mass[b] * d.xipos[3 * b];
    return moment / mj_getTotalmass(&m);
  };
  task.healthy = [](const mjModel&, const mjData& d) { return d.qpos[2] > 1 && d.qpos[2] < 2; };
  if (version == 5) {
    task.contact_cost = [](const mjModel& m, const mjData& d) {
      return std::min(10.0, 5e-7 * sum_of_squares(slice(d.cfrc_ext, 0, 6 * m.nbody)));
    };
  }
  return task;
}

/// All twelve, with ids such as "Hopper-v4".
inline std::vector<Task> tasks() {
  std::vector<Task> all;
  for (const auto make : {swimmer, hopper, walker2d, half_cheetah, ant, humanoid}) {
    for (const int version : {4, 5}) {
      Task& task = all.emplace_back(make(version));
      task.id += "-v" + std::to_string(version);
      task.bonus_on_fall = version == 4;
    }
  }
  return all;
}

}  // namespace robots
