#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace logs {

/// What a cell says with a decimal point, and with a decimal comma. The other sign, a space or an
/// apostrophe may set off its thousands.
struct Number {
  static Number in(std::string_view cell);

  bool exists() const { return with_point || with_comma; }
  bool is_ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }

  std::optional<double> with_point;
  std::optional<double> with_comma;
};

/// Whether a cell is empty, or one of the usual words for that, such as NULL and #N/A.
bool is_missing(std::string_view cell);

/// Whether it begins as a number does, as "12 kW" and "<0.5" do. "Bad input" does not.
bool begins_as_number(std::string_view cell);

/// A user's text as a cell of CSV, which a spreadsheet does not take for a formula.
std::string text_cell(std::string_view text);

/// The text that `text_cell` was given.
std::string unescaped(std::string cell);

/// A number with this many significant digits, or with the fewest that give it back exactly.
std::string number_cell(double value, std::optional<int> digits = {});

}  // namespace logs
