#pragma once

#include <string>

#include "functions/procedure.h"

namespace hedgerow::procedures {

/// Adds db.info, or replaces the one of AddBuiltIn(), which describes a database in memory.
/// `local_path` is the database's directory, or empty for one in memory, which counts as created now.
void AddDatabaseInfo(functions::ProcedureCatalog& catalog, const std::string& name, const std::string& local_path);

}  // namespace hedgerow::procedures
