// Ships a policy: loads it from a checkpoint, and swings a pendulum up with it. Nothing in the loop
// allocates, so it suits a real-time thread. To make the checkpoint:
//   rpg train --env Pendulum --steps 3e5 --out runs/pendulum

#include <cmath>
#include <cstdio>
#include <exception>
#include <rpg/io/checkpoint.hpp>

#include "envs/pendulum.hpp"

template <class Policy>
void control(Policy policy) {
  envs::Pendulum plant;  // stands for your sensors and motors
  rpg::Rng rng{1};
  Eigen::Vector3d sensors = plant.reset(rng);
  for (int tick = 0; tick <= 200; ++tick) {
    const Eigen::VectorXd& torque = policy.act(sensors);  // by reference: a copy would allocate
    if (tick % 10 == 0) {
      std::printf("%4.1f s: angle %8.5f, speed %8.5f, torque %8.5f\n", 0.05 * tick,
                  std::atan2(sensors[1], sensors[0]), sensors[2], torque[0]);
    }
    sensors = plant.step(torque, rng).observation;
  }
}

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::fputs("usage: control_loop CHECKPOINT\n", stderr);
    return 2;
  }
  const auto checkpoint = rpg::io::Checkpoint::load(argv[1]);
  if (checkpoint.holds<rpg::SquashedGaussianPolicy>()) {  // from SAC
    control(checkpoint.policy<rpg::SquashedGaussianPolicy>());
  } else {
    control(checkpoint.policy<rpg::GaussianPolicy>());
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
