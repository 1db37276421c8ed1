#pragma once

#include "cypher/bound_statement.h"
#include "exec/run_context.h"

/// The statements that change indexes and constraints.
namespace hedgerow::exec {

void Run(const cypher::bound::CreateRule& command, const RunInputs& inputs);
void Run(const cypher::bound::DropRule& command, const RunInputs& inputs);

}  // namespace hedgerow::exec
