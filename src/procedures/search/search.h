#pragma once

#include "functions/procedure.h"

namespace hedgerow::graph {
class AutoIndexes;
}

namespace hedgerow::procedures {

/// Neo4j's `db.index.*`, and hybrid search.
void AddSearchProcedures(functions::ProcedureCatalog& catalog);
/// `indexes` must outlive the catalog's use.
void AddIndexAdvice(functions::ProcedureCatalog& catalog, graph::AutoIndexes& indexes);

}  // namespace hedgerow::procedures
