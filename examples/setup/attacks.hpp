#pragma once

// The attacks on whole episodes by name.

#include <functional>
#include <string>
#include <vector>

#include "setup/agents.hpp"
#include "setup/any_attack.hpp"
#include "setup/settings.hpp"

namespace setup {

struct AttackKind {
  /// Which settings an attack reads, beside eps. One that knows the learner's update reads delta,
  /// and solves for the natural gradient as the learner would.
  enum class Reads { nothing, delta, update };

  std::string name;
  Reads reads;
  std::string help;
  std::function<AnyAttack(const Settings&, AgentView&)> make;
};

const std::vector<AttackKind>& attack_kinds();
const AttackKind& attack_named(const std::string& name);

/// A list of the attacks for the help, with a line for each.
std::string attack_help();

/// The attack and the faults of the settings. It may refer to the agent, which must outlive it.
rpg::Adversary<AnyAttack> make_adversary(const Settings& settings, AgentView& agent);

}  // namespace setup
