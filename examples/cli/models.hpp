#pragma once

// Where an installed rpg finds the robots' models, and which MuJoCo simulates them.

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <system_error>

#include "cli/settings.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/robot.hpp"
#endif
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

namespace cli {

/// The file of this program, with its links resolved. It is empty if the system does not say.
inline std::filesystem::path this_program() {
  std::error_code error;
#ifdef __APPLE__
  std::array<char, 4096> path{};
  std::uint32_t size = path.size();
  if (_NSGetExecutablePath(path.data(), &size) != 0) return {};
  return std::filesystem::canonical(path.data(), error);
#else
  return std::filesystem::canonical("/proc/self/exe", error);
#endif
}

/// Uses the models that were installed with this program, if there are any. Otherwise the robots
/// use those of the checkout that built it.
inline void prefer_installed_models() {
#ifdef RPG_WITH_MUJOCO
  const std::filesystem::path program = this_program();
  const auto folder = (program.parent_path() / RPG_MODELS_FROM_BIN).lexically_normal();
  std::error_code error;
  if (!program.empty() && is_directory(folder, error)) robots::model_folder = folder;
#endif
}

/// The version of MuJoCo, if the run's task is a robot. Otherwise it is empty.
inline std::string mujoco_version([[maybe_unused]] const Settings& settings) {
#ifdef RPG_WITH_MUJOCO
  for (const robots::Task& task : robots::tasks()) {
    if (task.id == settings.env) return mj_versionString();
  }
#endif
  return {};
}

}  // namespace cli
