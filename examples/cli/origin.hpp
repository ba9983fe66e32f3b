#pragma once

// What a checkpoint's notes say of the run that it came from.

#include <cstdio>
#include <fstream>
#include <map>
#include <rpg/io/checkpoint.hpp>
#include <rpg/io/crc32.hpp>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "cli/config.hpp"
#include "cli/models.hpp"
#include "setup/text.hpp"

namespace cli {

inline std::map<std::string, std::string> origin_notes(const Settings& settings) {
  std::ostringstream model;
  if (!settings.model.empty()) model << std::ifstream{settings.model, std::ios::binary}.rdbuf();
  std::map<std::string, std::string> notes{{"settings", to_binding_config(settings)},
                                           {"model_crc32", rpg::io::detail::crc32(model.str())}};
  if (const std::string version = mujoco_version(settings); !version.empty())
    notes["mujoco"] = version;
  return notes;
}

/// The same for a controller alone, without the mark of a checkpoint that can be resumed.
inline std::map<std::string, std::string> shipped_notes(const Settings& settings) {
  std::map<std::string, std::string> notes = origin_notes(settings);
  notes.erase("model_crc32");
  return notes;
}

/// The robots move differently on different versions of MuJoCo. Not every checkpoint names one.
inline void warn_of_another_mujoco(const rpg::io::Checkpoint& checkpoint,
                                   const Settings& settings) {
  const auto saved = checkpoint.notes().find("mujoco");
  const std::string now = mujoco_version(settings);
  if (saved == checkpoint.notes().end() || now.empty() || saved->second == now) return;
  std::printf(
      "Warning: this was trained on MuJoCo %s, and now runs on MuJoCo %s, where the robot "
      "may move differently.\n",
      saved->second.c_str(), now.c_str());
}

/// None, if another program wrote the checkpoint.
inline Choices saved_choices(const rpg::io::Checkpoint& checkpoint, const std::string& path) {
  const auto found = checkpoint.notes().find("settings");
  return found == checkpoint.notes().end() ? Choices{}
                                           : parse_config(found->second, "the settings in " + path);
}

inline void require_same_run(const rpg::io::Checkpoint& checkpoint, const std::string& path,
                             const Settings& settings) {
  const auto refusal = [&](const std::string& cause) {
    return std::invalid_argument("cannot resume from " + path + ": " + cause);
  };
  const auto model = checkpoint.notes().find("model_crc32");
  if (model == checkpoint.notes().end()) throw refusal("rpg train did not write it");
  std::vector<std::string> changes =
      differences(resolve(saved_choices(checkpoint, path)), settings);
  if (model->second != origin_notes(settings).at("model_crc32"))
    changes.emplace_back("the model is not the one that it was trained with");
  if (!changes.empty()) throw refusal(setup::join(changes, "; "));
}

}  // namespace cli
