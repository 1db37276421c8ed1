#pragma once

#include <memory>
#include <string>

#include "io/object_store.h"
#include "io/s3/cache.h"
#include "io/s3/client.h"

namespace hedgerow::io::s3 {

/// Takes one request, which also brings the object's end, where footers are. Other ranges come when they are asked for.
[[nodiscard]] std::unique_ptr<const Object> OpenRemoteObject(std::shared_ptr<const Client> client,
                                                             std::shared_ptr<Cache> cache, const std::string& name);

}  // namespace hedgerow::io::s3
