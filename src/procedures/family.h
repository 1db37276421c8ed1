#pragma once

#include <span>
#include <string>
#include <utility>

#include "functions/procedure.h"

/// What the files that define procedures share.
namespace hedgerow::procedures {

using functions::Procedure;
using functions::ProcedureCatalog;
using functions::Yield;
using Arguments = std::span<const Value>;
using Context = functions::ProcedureContext;

void AddSchemaProcedures(ProcedureCatalog& catalog);
void AddMetadataProcedures(ProcedureCatalog& catalog);
void AddShowRules(ProcedureCatalog& catalog);
void AddShowRoutines(ProcedureCatalog& catalog);

/// An input or an output that may be null.
inline Procedure::Field Field(std::string name, ValueKind kind) {
  return {std::move(name), value::CypherType::Of(kind).OrNull()};
}

inline Procedure::Field ListField(std::string name, ValueKind element) {
  return {std::move(name), value::CypherType::ListOf(value::CypherType::Of(element).OrNull()).OrNull()};
}

inline Procedure::Field Verbose(Procedure::Field output) {
  output.is_verbose = true;
  return output;
}

/// Gives each value as a row.
inline void YieldEach(const List& values, Yield yield) {
  for (const Value& value : values) {
    if (!yield({value})) return;
  }
}

}  // namespace hedgerow::procedures
