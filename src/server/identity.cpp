#include "server/identity.h"

namespace hedgerow::server {

std::string_view OwnVersion() { return HEDGEROW_VERSION; }

}  // namespace hedgerow::server
