// apoc.create and apoc.merge: Cypher's own clauses, with names that are known only as they run.
#include "base/error.h"
#include "procedures/apoc/apoc.h"
#include "value/literal.h"

namespace hedgerow::procedures::apoc {
namespace {

using enum ValueKind;
using value::QuoteName;

Value OrEmpty(const Value& map) { return map.IsNull() ? Map() : map; }

std::string LabelsOf(const Value& names) {
  std::string text;
  for (const Value& name : OneOrMany(names)) text.append(":").append(QuoteName(name.AsString()));
  return text;
}

/// A map of the same keys, which takes its values from $identity. Spelling them out lets MERGE use an index.
std::string IdentityOf(const Value& properties) {
  const Value map = OrEmpty(properties);
  std::string text;
  for (const auto& [key, entry] : map.AsMap())
    text += fmt::format("{0}{1}: $identity.{1}", text.empty() ? "" : ", ", QuoteName(key));
  return '{' + text + '}';
}

/// A node, or its id or element id.
Value NodeOf(const Value& reference, const Context& context) {
  if (reference.Is(kNode)) return reference;
  const List found = RunWithin(
      context,
      reference.Is(kString) ? "MATCH (n) WHERE elementId(n) = $id RETURN n" : "MATCH (n) WHERE id(n) = $id RETURN n",
      {{"id", reference}});
  if (found.empty()) Throw(ErrorCode::kProcedureCallFailed, "There is no node {}", reference.ToString());
  return found.front();
}

void MergeNode(Arguments a, const Context& context, Yield yield) {
  if (OrEmpty(a[1]).AsMap().empty())
    Throw(ErrorCode::kProcedureCallFailed, "A merge needs at least one identifying property");
  const std::string query =
      fmt::format("MERGE (n{} {}) ON CREATE SET n += $created ON MATCH SET n += $matched RETURN n", LabelsOf(a[0]),
                  IdentityOf(a[1]));
  YieldEach(RunWithin(context, query, {{"identity", a[1]}, {"created", OrEmpty(a[2])}, {"matched", OrEmpty(a[3])}}),
            yield);
}

void MergeRelationship(Arguments a, const Context& context, Yield yield) {
  const std::string query = fmt::format(
      "WITH $start AS a, $end AS b MERGE (a)-[r:{} {}]->(b) ON CREATE SET r += $created ON MATCH SET r += $matched "
      "RETURN r",
      QuoteName(a[1].AsString()), IdentityOf(a[2]));
  YieldEach(
      RunWithin(
          context, query,
          {{"start", a[0]}, {"identity", a[2]}, {"created", OrEmpty(a[3])}, {"end", a[4]}, {"matched", OrEmpty(a[5])}}),
      yield);
}

void CreateNode(Arguments a, const Context& context, Yield yield) {
  YieldEach(RunWithin(context, "CREATE (n:$($labels) $properties) RETURN n",
                      {{"labels", a[0]}, {"properties", OrEmpty(a[1])}}),
            yield);
}

void CreateRelationship(Arguments a, const Context& context, Yield yield) {
  YieldEach(RunWithin(context, "WITH $start AS a, $end AS b CREATE (a)-[r:$($type) $properties]->(b) RETURN r",
                      {{"start", a[0]}, {"type", a[1]}, {"properties", OrEmpty(a[2])}, {"end", a[3]}}),
            yield);
}

template <bool Adds>
void ChangeLabels(Arguments a, const Context& context, Yield yield) {
  List nodes;
  for (const Value& reference : OneOrMany(a[0])) nodes.push_back(NodeOf(reference, context));
  const std::string_view query =
      Adds ? "UNWIND $nodes AS n SET n:$($labels) RETURN n" : "UNWIND $nodes AS n REMOVE n:$($labels) RETURN n";
  YieldEach(RunWithin(context, query, {{"nodes", nodes}, {"labels", a[1]}}), yield);
}

}  // namespace

void AddWriting(ProcedureCatalog& catalog) {
  constexpr Procedure::Mode kWrite = Procedure::Mode::kWrite;
  const Procedure::Field labels = ListField("labels", kString);
  const Procedure::Field identity = Field("identProps", kMap);
  const Procedure::Field type = Field("relType", kString);
  const Procedure::Field node = Field("node", kNode);
  const Procedure::Field relationship = Field("rel", kRelationship);
  catalog.Add({"apoc.merge.node",
               "MERGE of a node.",
               {labels, identity, OptionalMap("onCreateProps"), OptionalMap("onMatchProps")},
               {node},
               kWrite,
               MergeNode});
  catalog.Add({"apoc.merge.relationship",
               "MERGE of a relationship.",
               {Field("startNode", kNode), type, identity, Field("onCreateProps", kMap), Field("endNode", kNode),
                OptionalMap("onMatchProps")},
               {relationship},
               kWrite,
               MergeRelationship});
  catalog.Add({"apoc.create.node", "CREATE of a node.", {labels, Field("props", kMap)}, {node}, kWrite, CreateNode});
  catalog.Add({"apoc.create.relationship",
               "CREATE of a relationship.",
               {Field("from", kNode), type, Field("props", kMap), Field("to", kNode)},
               {relationship},
               kWrite,
               CreateRelationship});
  catalog.Add({"apoc.create.addLabels",
               "Adds labels to nodes.",
               {AnyField("nodes"), labels},
               {node},
               kWrite,
               ChangeLabels<true>});
  catalog.Add({"apoc.create.removeLabels",
               "Removes labels from nodes.",
               {AnyField("nodes"), labels},
               {node},
               kWrite,
               ChangeLabels<false>});
}

}  // namespace hedgerow::procedures::apoc
