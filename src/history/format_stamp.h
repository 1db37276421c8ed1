#pragma once

#include "io/directory.h"

/// The file FORMAT makes a directory a database, and says which version of the formats it holds.
namespace hedgerow::history {

/// Returns false if the directory has no stamp. Throws Error(kNewerFormat) if this release cannot read it.
[[nodiscard]] bool HasFormatStamp(io::Directory& directory);

/// Throws Error(kDatabaseNotFound) unless the directory holds a database, or only what an interrupted
/// CreateDatabase() leaves.
void CheckFreeForDatabase(io::Directory& directory);

/// Requires: the directory's lock.
void CreateDatabase(const std::shared_ptr<io::Directory>& directory);

}  // namespace hedgerow::history
