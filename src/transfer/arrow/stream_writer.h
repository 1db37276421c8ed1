#pragma once

#include <span>
#include <string>

#include "hedgerow/value.h"
#include "transfer/arrow/interface.h"

namespace hedgerow::transfer::arrow {

/// Fills `stream` with one batch that holds a copy of `cells`, which lie row after row.
void WriteStream(std::span<const std::string> columns, std::span<const Value> cells, ArrowArrayStream& stream);

}  // namespace hedgerow::transfer::arrow
