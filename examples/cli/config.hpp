#pragma once

// Settings as TOML. The keys are the flags.

#include <filesystem>
#include <string>
#include <vector>

#include "cli/settings.hpp"

namespace cli {

/// Throws std::invalid_argument with `source`, the line and the cause.
Choices parse_config(const std::string& text, const std::string& source);
Choices read_config(const std::filesystem::path& file);

/// Every setting but the folder.
std::string to_config(Settings settings);

/// Those that an iteration's result depends on.
std::string to_binding_config(Settings settings);

/// Where two runs differ in those, as in "eps was 0.01, and is now 0.05".
std::vector<std::string> differences(Settings before, Settings now);

}  // namespace cli
