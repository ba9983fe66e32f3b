#pragma once

// Python's keywords. They are the fields of examples/setup, with the library's own defaults in
// place of a preset.

#include <nanobind/nanobind.h>

#include <string>
#include <vector>

#include "setup/fields.hpp"
#include "setup/settings.hpp"

namespace python {

class Options : public setup::Settings {
 public:
  /// Each key of `given` is the name of a field. A value of the wrong type is a TypeError. Its
  /// range is checked by the component that reads it.
  Options(const std::string& algorithm, bool discrete_actions, const nanobind::dict& given);

  std::vector<setup::Field> fields();
};

/// Adds Options, and the Keyword that describes each.
void bind_options(nanobind::module_& module);

}  // namespace python
