#pragma once

#include <nanobind/nanobind.h>

namespace python {

/// Adds learning from a log alone, on matrices.
void bind_offline(nanobind::module_& module);

}  // namespace python
