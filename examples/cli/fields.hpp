#pragma once

// The settings of `rpg train`, in three groups.

#include <string>
#include <vector>

#include "cli/settings.hpp"
#include "setup/fields.hpp"

namespace cli {

using setup::Field;

/// The settings that say what the run is: its task, learner and corruption.
std::vector<Field> task_fields(Settings& settings);

/// The settings that say how the run is carried out. None of them changes an iteration's result.
std::vector<Field> process_fields(Settings& settings);

/// Those of the run's own algorithm, and then those that only the others have.
std::vector<Field> hyperparameter_fields(Settings& settings);

std::vector<Field> all_fields(Settings& settings);

/// How a flag or a key spells one of Python's names.
std::string flag_for(const std::string& name);

/// The field that has a flag as its name or its alias, or null.
const Field* find_flag(const std::vector<Field>& fields, const std::string& flag);

}  // namespace cli
