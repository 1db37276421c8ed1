#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "transfer/input_error.h"
#include "transfer/table.h"

namespace hedgerow::transfer {

/// Gives each field of a header its role and declared type. Roles and types may be in any letter case.
///
///     neo4j-admin  id:ID(Person), :LABEL, :START_ID(Person), :END_ID, :TYPE, :IGNORE, tags:string[]
///     Neptune      ~id, ~label, ~from, ~to, born:Date
///     plain        id, labels, source and target (or from and to, src and dst, start and end), type
///
/// A column without a type is text in the first two forms, and left to be inferred in the last. One without a name is
/// ignored. Throws Error(kInvalidInput), naming `place`, if the header does not suit options.kind.
[[nodiscard]] std::vector<Column> ParseHeader(std::span<const std::string> fields, const ReadOptions& options,
                                              const Place& place);

/// Whether the header is in neither neo4j-admin's form nor Neptune's.
[[nodiscard]] bool HasPlainHeader(std::span<const Column> columns);

/// The `name` of `name:START_ID`; empty if there is none.
[[nodiscard]] std::string EndpointName(const Column& column);

/// Whether this names an id or an endpoint in any form, which marks its row as the header.
[[nodiscard]] bool NamesKeyColumn(std::string_view field);

}  // namespace hedgerow::transfer
