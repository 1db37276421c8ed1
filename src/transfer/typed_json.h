#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "hedgerow/value.h"
#include "transfer/table.h"

/// JSON that keeps every property value exactly. What plain JSON cannot hold is {"$type": "date", "_value": "..."},
/// with a column type, "bytes" (in base64) or "map" (around one that has the key "$type" itself).
namespace hedgerow::transfer {

/// Requires: the value is storable.
[[nodiscard]] std::string ToTypedJson(const Value& value);
/// Throws Error(kArgument) if `text` is not such JSON.
[[nodiscard]] Value FromTypedJson(std::string_view text);

/// The column type of a value that is not a list, a map or bytes; otherwise empty.
[[nodiscard]] std::string_view ColumnTypeOf(ValueKind kind);
[[nodiscard]] std::optional<FieldType> FieldTypeOf(ValueKind kind);

}  // namespace hedgerow::transfer
