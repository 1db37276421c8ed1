#pragma once

#include <memory>
#include <string>

#include "io/object_store.h"
#include "io/s3/settings.h"

namespace hedgerow::io::s3 {

/// `url` is s3://bucket/prefix. The endpoint, region and credentials come from the environment. It sends no request.
/// Failures throw Error(kIo), but a missing bucket Error(kDatabaseNotFound).
[[nodiscard]] std::shared_ptr<SharedStore> OpenStore(const std::string& url);
[[nodiscard]] std::shared_ptr<SharedStore> OpenStore(Settings settings);

/// How the names of the objects that ProbeConditionalPut() writes start. They are no part of a database.
inline constexpr std::string_view kProbePrefix = "PROBED-";

}  // namespace hedgerow::io::s3
