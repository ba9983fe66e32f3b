#include <cerrno>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <system_error>

#include "cli/commands.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/recording.hpp"
#endif

namespace cli {

int run(const Replay& command) {
#ifdef RPG_WITH_MUJOCO
  const Settings settings = resolve(command.choices);
  robots::Robot robot{settings.env, settings.model};
  std::ifstream file{command.recording, std::ios::binary};
  try {
    if (!file) throw std::invalid_argument(std::generic_category().message(errno));
    const robots::Recording script = robots::read_recording(file);
    if (file.bad()) throw std::invalid_argument(std::generic_category().message(errno));
    robots::write_recording(std::cout, robots::replay(robot, script));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(command.recording + ": " + error.what());
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write the recording");
  return 0;
#else
  throw std::invalid_argument("cannot replay " + command.recording +
                              ": this program was built without MuJoCo");
#endif
}

}  // namespace cli
