#pragma once

#include <memory>
#include <string>

#include "io/object_store.h"
#include "io/s3/client.h"

namespace hedgerow::io::s3 {

/// A small object takes one PUT. A large one goes in parts, which are discarded if the writer is dropped.
[[nodiscard]] std::unique_ptr<ObjectWriter> StartUpload(std::shared_ptr<const Client> client, std::string name);

}  // namespace hedgerow::io::s3
