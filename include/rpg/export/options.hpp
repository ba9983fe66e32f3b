#pragma once

#include <optional>
#include <rpg/core/spaces.hpp>
#include <string>
#include <vector>

namespace rpg {

/// How a policy is written out. All but the name fit its actions to a Gymnasium space.
struct ExportOptions {
  /// The start of every name in the C header. It must be an identifier.
  std::string name = "policy";
  /// The number of each part's first choice. If it is empty, they are all 0.
  std::vector<int> first_choices{};
  /// Bounds on a Box of actions, which apply after the policy's own.
  std::optional<Box> bounds{};
  /// Whether a Box of actions is rounded to whole numbers.
  bool rounds = false;
};

}  // namespace rpg
