#pragma once

#include <variant>

#include "cli/commands.hpp"

namespace cli {

using Command = std::variant<Train, Eval, FitObserver, Export, CheckLog, TrainOnLog, Replay, Help>;

/// Throws std::invalid_argument on bad usage.
Command parse(int argc, const char* const* argv);

}  // namespace cli
