#pragma once

// The faults of single steps as a user spells them: a name, and then numbers after colons, of which
// the first is the rate. Numbers that are left out keep their defaults.

#include <string>
#include <vector>

#include "setup/any_attack.hpp"
#include "setup/checks.hpp"

namespace setup {

/// Throws std::invalid_argument with what would have been valid.
AnyAttack::Fault parse_fault(const std::string& text);

/// Several faults, and no attack.
AnyAttack parse_faults(const std::vector<std::string>& texts);

Check fault_check();

/// A list of the faults for the help, with a line for each.
std::string fault_help();

}  // namespace setup
