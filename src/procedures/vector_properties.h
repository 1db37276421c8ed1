#pragma once

#include "functions/procedure.h"

namespace hedgerow::procedures {

/// Adds db.create.setNodeVectorProperty and its kin.
void AddVectorProperties(functions::ProcedureCatalog& catalog);

}  // namespace hedgerow::procedures
