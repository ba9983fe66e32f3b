// Prints a log of the quadruple tank under PI control, as a plant's historian would save it.

#include <cstdio>
#include <rpg/core/rng.hpp>
#include <stdexcept>
#include <string>

#include "envs/pi_loops.hpp"

int main(int count, char** arguments) try {
  const long rows = count > 1 ? std::stol(arguments[1]) : 20'000;
  const double dither = count > 2 ? std::stod(arguments[2]) : 0;
  const rpg::Rng rng{count > 3 ? std::stoull(arguments[3]) : 1};
  if (rows < 0) throw std::invalid_argument("rows");

  const rpg::LogRows log = envs::PiLoops{}.record(rows, dither, rng);
  std::puts("seconds,level1,level2,level3,level4,target1,target2,pump1,pump2,reward");
  for (long row = 0; row < rows; ++row) {
    std::printf("%ld", 10 * row);
    for (const double reading : log.observations.row(row)) std::printf(",%.3f", reading);
    std::printf(",%.3f,%.3f,%.4f\n", log.actions(row, 0), log.actions(row, 1), log.rewards[row]);
  }
} catch (const std::logic_error&) {
  std::puts("usage: tank_log [ROWS [DITHER [SEED]]], where DITHER is the pumps' noise in volts");
  return 2;
}
