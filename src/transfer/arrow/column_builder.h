#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "hedgerow/value.h"

namespace hedgerow::transfer::arrow {

/// An Arrow array that owns its buffers, with its type.
struct BuiltColumn {
  std::string name;
  std::string format;
  bool is_json = false;
  std::int64_t length = 0;
  std::int64_t null_count = 0;
  std::vector<Bytes> buffers;
  std::vector<BuiltColumn> children;
};

/// Chooses the type that holds all the values exactly, and JSON text where there is none.
[[nodiscard]] BuiltColumn BuildColumn(std::string name, std::span<const Value> values);

}  // namespace hedgerow::transfer::arrow
