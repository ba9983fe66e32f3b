#pragma once

#include <Eigen/Core>
#include <ostream>
#include <utility>

#include "mujoco/robot.hpp"

namespace robots {

/// A Robot that writes, as CSV, where its geoms are at each step. Each is given as a capsule, by
/// its radius and the ends of its axis: exact for spheres and capsules, and a sketch of the others.
class Filmed {
 public:
  /// The stream must outlive it.
  Filmed(Robot robot, std::ostream& out) : robot_{std::move(robot)}, out_{&out} {
    out << "time,radius,x0,y0,z0,x1,y1,z1\n";
  }

  rpg::Box observation_space() const { return robot_.observation_space(); }
  rpg::Box action_space() const { return robot_.action_space(); }

  Robot::Observation reset(rpg::Rng& rng) {
    Robot::Observation first = robot_.reset(rng);
    write_frame();
    return first;
  }

  rpg::Step<Robot::Observation> step(const Eigen::VectorXd& action, rpg::Rng& rng) {
    rpg::Step<Robot::Observation> next = robot_.step(action, rng);
    if (!next.failed) write_frame();
    return next;
  }

 private:
  void write_frame() const {
    const mjModel& model = robot_.simulator().model();
    const mjData& data = robot_.simulator().data();
    for (rpg::Index geom = 0; geom < model.ngeom; ++geom) {
      if (model.geom_bodyid[geom] == 0) continue;  // the floor, and other scenery
      const Eigen::Vector3d size{model.geom_size + 3 * geom};
      const int type = model.geom_type[geom];
      rpg::Index axis = 2;
      double radius = size[0];
      double half_length = type == mjGEOM_SPHERE ? 0 : size[1];
      if (type != mjGEOM_SPHERE && type != mjGEOM_CAPSULE && type != mjGEOM_CYLINDER) {
        radius = size.minCoeff();
        half_length = size.maxCoeff(&axis) - radius;
      }

      // MuJoCo stores the rotation by rows, so each row here is one of the geom's axes.
      const Eigen::Matrix3d axes{data.geom_xmat + 9 * geom};
      const Eigen::Vector3d centre{data.geom_xpos + 3 * geom};
      *out_ << data.time << ',' << radius;
      for (const double side : {-half_length, half_length}) {
        for (rpg::Index i = 0; i < 3; ++i) *out_ << ',' << centre[i] + side * axes(axis, i);
      }
      *out_ << '\n';
    }
  }

  Robot robot_;
  std::ostream* out_;
};

}  // namespace robots
