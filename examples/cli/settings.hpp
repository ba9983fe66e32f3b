#pragma once

#include <string>
#include <vector>

#include "setup/settings.hpp"

namespace cli {

/// Every setting of a run.
struct Settings : setup::Settings {
  std::string env;
  std::string model;
  std::string out;
  std::string preset = "tuned";
  rpg::Index steps = 1'000'000;
  double save_every = 5;
  rpg::Index eval_every = 0;
  rpg::Index eval_episodes = 10;
};

/// One setting as a user gave it.
struct Choice {
  std::string name;                 ///< As its flag spells it, without the dashes before it.
  std::vector<std::string> values;  ///< One, unless the setting is a list.
  std::string origin;               ///< For a message: the flag, or the file, line and key.
  /// Whether it comes from the record of a run, which has every setting, read or not.
  bool recorded = false;
};

/// If two choices have the same name, the later one counts.
using Choices = std::vector<Choice>;

/// The preset, with the choices on top. Throws std::invalid_argument if one is not valid.
Settings resolve(const Choices& choices);

/// A sentence on each valid choice that may not do what the user meant, as the run does not read
/// it.
std::vector<std::string> warnings_about(const Choices& choices);

}  // namespace cli
