#pragma once

// Checks on the values of settings, as a user types them. Each names what would have been valid.

#include <functional>
#include <rpg/core/errors.hpp>
#include <string>
#include <vector>

namespace setup {

using Interval = rpg::detail::Interval;

struct Check {
  /// Says what is wrong with a value, or nothing. It may respell the value.
  std::function<std::string(std::string&)> problem;
  std::string description;  ///< For the help.
};

Check any_text(const std::string& description);

/// A name in any letter case, which is respelt as it is in the list.
Check one_of(const std::vector<std::string>& names);

Check number_in(Interval range);

/// A whole number may be written as 1e6. It is at most 1e15, which a double still holds exactly.
Check whole_in(Interval range);

}  // namespace setup
