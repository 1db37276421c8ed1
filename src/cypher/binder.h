#pragma once

#include <cstdint>
#include <string_view>

#include "base/interrupt.h"
#include "cypher/bound_statement.h"
#include "functions/procedure.h"
#include "graph/token_table.h"

namespace hedgerow::cypher {

enum class Access : std::uint8_t { kReadOnly, kReadWrite };

/// Parses and binds one statement. A statement that writes interns every name that it mentions; any other leaves
/// `tokens` alone, as every statement does under Access::kReadOnly. Throws Error, with a position, on a fault.
/// The result points at those of `procedures` that it calls.
[[nodiscard]] bound::Statement Bind(std::string_view text, graph::TokenTable& tokens, Access access,
                                    const functions::ProcedureCatalog& procedures = {},
                                    const Interrupt& interrupt = {});

}  // namespace hedgerow::cypher
