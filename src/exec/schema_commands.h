#pragma once

#include "cypher/bound_statement.h"
#include "exec/run_context.h"

/// The statements that change indexes and constraints.
namespace hedgerow::exec {

/// `variables` is how many the statement has.
void Run(const cypher::bound::CreateRule& command, std::size_t variables, const RunInputs& inputs, ThreadPool& pool);
void Run(const cypher::bound::DropRule& command, const RunInputs& inputs);

}  // namespace hedgerow::exec
