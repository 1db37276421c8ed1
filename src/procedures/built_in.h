#pragma once

#include <string>
#include <vector>

#include "functions/procedure.h"

namespace hedgerow::procedures {

/// What LOAD CSV may read.
struct CsvSources {
  bool reads_files = true;
  std::string folder;             ///< As OpenOptions::import_folder.
  std::vector<std::string> urls;  ///< As OpenOptions::import_urls.
};

/// Adds every procedure and command. `catalog` must stay where it is, since SHOW PROCEDURES reads it.
void AddBuiltIn(functions::ProcedureCatalog& catalog, const CsvSources& sources);

/// Replaces the LOAD CSV that AddBuiltIn() added.
void AddLoadCsv(functions::ProcedureCatalog& catalog, const CsvSources& sources);

}  // namespace hedgerow::procedures
