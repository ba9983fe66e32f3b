#pragma once

#include "cli/settings.hpp"

namespace cli {

enum class Command { train, replay, help };

/// Fills in the settings, or prints the help that was asked for.
/// Throws std::invalid_argument on bad usage.
Command parse(int argc, const char* const* argv, Settings& settings);

}  // namespace cli
