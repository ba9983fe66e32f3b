#pragma once

#include <nanobind/nanobind.h>

namespace python {

/// Adds SEVER and its Fit. They have a file of their own, which compiles beside the learners.
void bind_regression(nanobind::module_& module);

}  // namespace python
