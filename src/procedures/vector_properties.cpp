// The procedures that store a vector, in single precision as Neo4j's vector indexes have it.
#include "procedures/vector_properties.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "procedures/family.h"
#include "txn/transaction.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;

bool IsCoordinate(const Value& element) {
  return element.IsNumber() && std::isfinite(static_cast<float>(element.AsFloat()));
}

List InSinglePrecision(const Value& vector) {
  if (!vector.Is(kList) || vector.AsList().empty() || !std::ranges::all_of(vector.AsList(), IsCoordinate))
    Throw(ErrorCode::kProcedureCallFailed, "A vector is a list of one or more numbers that fit a 32-bit float");
  List rounded;
  rounded.reserve(vector.AsList().size());
  for (const Value& element : vector.AsList())
    rounded.emplace_back(static_cast<double>(static_cast<float>(element.AsFloat())));
  return rounded;
}

void SetVector(Arguments arguments, const Context& context, Yield /*yield*/) {
  const Value& entity = arguments[0];
  if (entity.IsNull() || arguments[1].IsNull())
    Throw(ErrorCode::kProcedureCallFailed, "Setting a vector needs an entity and a key, and neither may be null");
  const bool is_node = entity.Is(kNode);
  context.Writer().SetProperty(is_node ? EntityKind::kNode : EntityKind::kRelationship,
                               is_node ? Raw(entity.AsNodeId()) : Raw(entity.AsRelationshipId()),
                               context.Graph().Tokens().Intern(arguments[1].AsString()),
                               InSinglePrecision(arguments[2]));
}

void SetVectorAndYieldNode(Arguments arguments, const Context& context, Yield yield) {
  SetVector(arguments, context, yield);
  yield({arguments[0]});
}

}  // namespace

void AddVectorProperties(ProcedureCatalog& catalog) {
  constexpr Procedure::Mode kWrite = Procedure::Mode::kWrite;
  const Procedure::Field node = Field("node", kNode);
  const Procedure::Field key = Field("key", kString);
  const Procedure::Field vector{"vector", value::CypherType::Any()};
  catalog.Add({"db.create.setNodeVectorProperty",
               "Sets a node's property to a vector, rounded to 32-bit floats.",
               {node, key, vector},
               {},
               kWrite,
               SetVector});
  catalog.Add({"db.create.setRelationshipVectorProperty",
               "Sets a relationship's property to a vector, rounded to 32-bit floats.",
               {Field("relationship", kRelationship), key, vector},
               {},
               kWrite,
               SetVector});
  catalog.Add({"db.create.setVectorProperty",
               "The older form of db.create.setNodeVectorProperty, which yields the node.",
               {node, key, vector},
               {node},
               kWrite,
               SetVectorAndYieldNode});
}

}  // namespace hedgerow::procedures
