#pragma once

#include <nanobind/nanobind.h>

namespace python {

/// Adds RunFolder, which writes the files that `rpg train` writes.
void bind_run_folder(nanobind::module_& module);

}  // namespace python
