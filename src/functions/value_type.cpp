#include "functions/family.h"
#include "value/cypher_type.h"

namespace hedgerow::functions {
namespace {

Value ValueType(Arguments arguments) { return value::CypherType::Describing(arguments[0]).ToString(); }

constexpr std::array kTable = {DefineWithNulls<ValueType>("valueType", {{kinds::kAny}, kinds::kString})};

}  // namespace

std::span<const Function> TypeFunctions() { return kTable; }

}  // namespace hedgerow::functions
