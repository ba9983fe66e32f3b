// Prints a log of the quadruple tank under PI control, as a plant's historian would save it.

#include <algorithm>
#include <cstdio>
#include <rpg/core/rng.hpp>
#include <stdexcept>
#include <string>

#include "envs/pi_loops.hpp"
#include "envs/quadruple_tank.hpp"

int main(int count, char** arguments) try {
  const long rows = count > 1 ? std::stol(arguments[1]) : 20'000;
  const double dither = count > 2 ? std::stod(arguments[2]) : 0;
  rpg::Rng rng{count > 3 ? std::stoull(arguments[3]) : 1};

  envs::QuadrupleTank tank;
  envs::PiLoops loops;
  envs::QuadrupleTank::Observation seen = tank.reset(rng);
  std::puts("seconds,level1,level2,level3,level4,target1,target2,pump1,pump2,reward");
  for (long row = 0; row < rows; ++row) {
    Eigen::Vector2d volts = loops.act(seen);
    for (double& pump : volts) pump = std::clamp(pump + dither * rng.normal(), 0.0, 6.0);
    const auto step = tank.step(volts, rng);
    std::printf("%ld", 10 * row);
    for (const double reading : seen) std::printf(",%.3f", reading);
    std::printf(",%.3f,%.3f,%.4f\n", volts[0], volts[1], step.reward);
    seen = step.observation;
    tank.time %= 50;  // The plant runs on, with new set points every 50 steps.
  }
} catch (const std::logic_error&) {
  std::puts("usage: tank_log [ROWS [DITHER [SEED]]], where DITHER is the pumps' noise in volts");
  return 2;
}
