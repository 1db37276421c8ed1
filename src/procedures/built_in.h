#pragma once

#include <string>

#include "functions/procedure.h"

namespace hedgerow::procedures {

/// Adds every procedure and command. `catalog` must stay where it is, since SHOW PROCEDURES reads it.
/// `import_folder` is as in OpenOptions.
void AddBuiltIn(functions::ProcedureCatalog& catalog, const std::string& import_folder);

}  // namespace hedgerow::procedures
