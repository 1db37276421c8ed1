// Gathers the families, and defines the procedures that clients call to see that a database is ready.
#include "procedures/built_in.h"

#include <algorithm>

#include "base/error.h"
#include "base/near_miss.h"
#include "graph/snapshot.h"
#include "procedures/apoc/apoc.h"
#include "procedures/database_info.h"
#include "procedures/family.h"
#include "procedures/history/history.h"
#include "procedures/search/search.h"
#include "procedures/vector_properties.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;
using Mode = Procedure::Mode;

void RequireIndex(Arguments arguments, const Context& context, Yield /*yield*/) {
  const std::string_view name = arguments[0].AsString();
  std::vector<std::string_view> known;
  for (const graph::IndexDefinition* index : context.Graph().IndexDefinitions()) known.emplace_back(index->name);
  if (std::ranges::count(known, name) > 0) return;
  Throw(ErrorCode::kIndexNotFound, "No such index '{}'{}", name, SuggestNearMiss(name, known));
}

/// An index is whole once its commit is, statistics are exact, and plans follow them by themselves.
void HaveNothingToWaitFor(Arguments /*arguments*/, const Context& /*context*/, Yield /*yield*/) {}

void AddReadinessProcedures(ProcedureCatalog& catalog) {
  Procedure::Field timeout = Field("timeOutSeconds", kInteger);
  timeout.default_value = 300;
  const Procedure::Field index = Field("indexName", kString);
  catalog.Add({"db.awaitIndex",
               "Checks that an index exists. It is then ready.",
               {index, timeout},
               {},
               Mode::kRead,
               RequireIndex});
  catalog.Add({"db.resampleIndex",
               "Checks that an index exists. None needs sampling.",
               {index},
               {},
               Mode::kRead,
               RequireIndex});
  catalog.Add({"db.awaitIndexes",
               "Returns at once, since indexes are always ready.",
               {timeout},
               {},
               Mode::kNone,
               HaveNothingToWaitFor});
  catalog.Add({"db.resampleOutdatedIndexes",
               "Returns at once, since no index needs sampling.",
               {},
               {},
               Mode::kNone,
               HaveNothingToWaitFor});
  catalog.Add({"db.prepareForReplanning",
               "Returns at once, since plans follow the data by themselves.",
               {timeout},
               {},
               Mode::kNone,
               HaveNothingToWaitFor});
  catalog.Add({"db.ping",
               "Shows that the database answers.",
               {},
               {Field("success", kBoolean)},
               Mode::kNone,
               [](Arguments, const Context&, Yield yield) { yield({true}); }});
  catalog.Add({"dbms.components",
               "The release of Neo4j whose Cypher this database speaks.",
               {},
               {Field("name", kString), ListField("versions", kString), Field("edition", kString)},
               Mode::kNone,
               [](Arguments, const Context&, Yield yield) { yield({"Neo4j Kernel", List{"5.26.0"}, "community"}); }});
}

}  // namespace

void AddBuiltIn(ProcedureCatalog& catalog, const CsvSources& sources) {
  AddReadinessProcedures(catalog);
  AddDatabaseInfo(catalog, "neo4j", "");
  AddSchemaProcedures(catalog);
  AddMetadataProcedures(catalog);
  AddVectorProperties(catalog);
  AddSearchProcedures(catalog);
  AddShowRules(catalog);
  AddShowRoutines(catalog);
  AddLoadCsv(catalog, sources);
  for (const auto add :
       {apoc::AddMeta, apoc::AddSchema, apoc::AddWriting, apoc::AddRefactoring, apoc::AddSubgraphs, apoc::AddPeriodic,
        history::AddReferences, history::AddChanges, history::AddMerging, history::AddUpkeep})
    add(catalog);
}

}  // namespace hedgerow::procedures
