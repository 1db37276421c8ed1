#pragma once

#include <nanobind/nanobind.h>

#include "python/extension/connection.h"

namespace hedgerow::python {

/// Adds imports and exports to the class, and their options to the module.
void DefineTransfer(nanobind::module_& module, nanobind::class_<Connection>& connection);

}  // namespace hedgerow::python
