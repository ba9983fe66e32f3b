#pragma once

#include "cli/settings.hpp"

// Each throws std::invalid_argument for bad usage, before any work.

namespace cli {

void train(const Settings& settings);
void replay(const Settings& settings);

}  // namespace cli
