#pragma once

// A setting's value to and from text.

#include <string>
#include <vector>

#include "setup/fields.hpp"

namespace cli {

bool is_list(const setup::Field& field);

/// The fewest digits that read back as the same bits.
std::string spell(double real);

/// The value as TOML writes it.
std::string spell(const setup::Field& field);

/// Sets the value from one text, or from a text for each element of a list. Throws
/// std::invalid_argument with what would have been valid.
void assign(const setup::Field& field, std::vector<std::string> texts);

}  // namespace cli
