#pragma once

#include "graph/snapshot.h"

/// What transactions ensure by construction, and what is read from a file must be checked for: a checksum shows only
/// that bytes are as they were written. Failures throw Error(kCorruption).
namespace hedgerow::graph {

/// They are ascending and have names, and a relationship has one.
void CheckLabels(EntityKind kind, std::span<const Token> labels, const TokenTable& tokens);

void CheckWellFormed(EntityKind kind, const EntityRow& row, const TokenTable& tokens);

/// The requirements of Snapshot::Apply() that it does not check itself.
void CheckWellFormed(const Change& change, const Snapshot& snapshot);

}  // namespace hedgerow::graph
