#pragma once

#include <nanobind/nanobind.h>

namespace hedgerow::python {

void DefineResult(nanobind::module_& module);

}  // namespace hedgerow::python
