#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "io/object_store.h"

/// The file FORMAT makes a directory or a prefix a database, and says which version of the formats it holds.
namespace hedgerow::history {

/// Returns nullopt if there is no stamp. Throws Error(kNewerFormat) if this release cannot read the database.
[[nodiscard]] std::optional<std::uint32_t> ReadFormatStamp(io::ObjectStore& store);

/// Throws Error(kDatabaseNotFound) unless the store holds a database, or only what an interrupted CreateDatabase()
/// leaves. `directory` is the one that it lies in, or nullptr.
void CheckFreeForDatabase(io::ObjectStore& store, io::Directory* directory);

/// Requires: the directory's lock, if there is one.
void CreateDatabase(io::ObjectStore& store, io::Directory* directory);

/// Brings a database from one version to the next. It may be cut off anywhere, and is then run again.
using UpgradeStep = std::function<void(io::ObjectStore&)>;

/// The step from version 1 comes first.
[[nodiscard]] std::span<const UpgradeStep> UpgradeSteps();

/// Runs the steps from `version` on, and stamps the database after each.
void Upgrade(io::ObjectStore& store, std::uint32_t version, std::span<const UpgradeStep> steps = UpgradeSteps());

}  // namespace hedgerow::history
