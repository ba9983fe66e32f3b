#pragma once

#include <nanobind/nanobind.h>

namespace python {

/// Adds the check of a log, on a matrix.
void bind_check(nanobind::module_& module);

}  // namespace python
