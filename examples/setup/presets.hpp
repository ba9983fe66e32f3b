#pragma once

#include <string_view>

#include "setup/settings.hpp"

namespace setup {

/// Gives new settings the hyperparameters of the preset "paper", "tuned" or "fpg", for a task and
/// for the algorithm that they name.
void apply_preset(std::string_view preset, std::string_view task, Settings& settings);

}  // namespace setup
