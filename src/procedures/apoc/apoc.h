#pragma once

#include <string>
#include <string_view>

#include "procedures/family.h"

/// The procedures of Neo4j's APOC library that we have.
namespace hedgerow::procedures::apoc {

void AddMeta(ProcedureCatalog& catalog);
void AddSchema(ProcedureCatalog& catalog);
void AddWriting(ProcedureCatalog& catalog);
void AddRefactoring(ProcedureCatalog& catalog);
void AddSubgraphs(ProcedureCatalog& catalog);
void AddPeriodic(ProcedureCatalog& catalog);

inline Procedure::Field AnyField(std::string name) { return {std::move(name), value::CypherType::Any()}; }

inline Procedure::Field OptionalMap(std::string name = "config") {
  return {std::move(name), value::CypherType::Of(ValueKind::kMap).OrNull(), Value(Map())};
}

/// An entry of a map of settings, which may itself be null.
inline Value Setting(const Value& config, std::string_view key, Value otherwise = {}) {
  if (config.IsNull()) return otherwise;
  const auto found = config.AsMap().find(key);
  if (found != config.AsMap().end() && !found->second.IsNull()) return found->second;
  return otherwise;
}

/// A list's elements, nothing for null, and otherwise the value alone.
inline Arguments OneOrMany(const Value& value) {
  return value.Is(ValueKind::kList) ? Arguments(value.AsList()) : Arguments(&value, value.IsNull() ? 0 : 1);
}

/// Runs a query as a part of the calling statement, and returns its first column. Names must come as parameters, or
/// through value::QuoteName().
inline List RunWithin(const Context& context, std::string_view query, const Map& parameters) {
  List column;
  context.Statement().RunWithin(query, parameters, [&](auto /*columns*/, Arguments row) { column.push_back(row[0]); });
  return column;
}

}  // namespace hedgerow::procedures::apoc
