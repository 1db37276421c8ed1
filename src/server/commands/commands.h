#pragma once

#include "functions/procedure.h"

namespace hedgerow::server {

struct Services;

/// Adds the commands and procedures that only a server has. Their statements must run through a Transaction.
void AddCommands(functions::ProcedureCatalog& catalog, Services& services);

}  // namespace hedgerow::server
