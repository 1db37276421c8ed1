#pragma once

#include <string>
#include <vector>

#include "base/interrupt.h"
#include "cypher/bound_statement.h"
#include "txn/transaction.h"

/// The statements that manage indexes and constraints.
namespace hedgerow::exec {

void Run(const cypher::bound::CreateIndex& command, txn::Transaction& transaction, const Interrupt& interrupt);
void Run(const cypher::bound::DropIndex& command, txn::Transaction& transaction);

[[nodiscard]] std::vector<std::string> ColumnsOf(const cypher::bound::ShowIndexes& command);
/// In order of name.
[[nodiscard]] std::vector<List> RowsOf(const cypher::bound::ShowIndexes& command, const graph::Snapshot& snapshot);

}  // namespace hedgerow::exec
