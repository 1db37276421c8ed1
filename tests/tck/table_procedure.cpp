#include "tck/table_procedure.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "tck/expected_value.h"

namespace hedgerow::tck {
namespace {

using functions::Procedure;
using value::CypherType;

CypherType TypeNamed(const std::string& name) {
  CypherType type;
  if (name == "STRING?") type.Add(CypherType::Of(ValueKind::kString));
  if (name == "INTEGER?" || name == "NUMBER?") type.Add(CypherType::Of(ValueKind::kInteger));
  if (name == "FLOAT?" || name == "NUMBER?") type.Add(CypherType::Of(ValueKind::kFloat));
  if (type == CypherType()) throw std::runtime_error("Unknown type " + name);
  return type.OrNull();
}

/// Reads the fields in the next parentheses, and removes all up to their end.
std::vector<Procedure::Field> TakeFields(std::string_view& signature) {
  const std::size_t open = signature.find('(');
  const std::size_t close = signature.find(')', open);
  if (close == std::string_view::npos) throw std::runtime_error("A signature has inputs and outputs in parentheses");
  std::string text(signature.substr(open + 1, close - open - 1));
  signature.remove_prefix(close + 1);
  std::ranges::replace(text, ',', ' ');
  std::istringstream words(text);
  std::vector<Procedure::Field> fields;
  for (std::string name, mark, type; words >> name >> mark >> type;) {
    fields.push_back(Procedure::Field{name, TypeNamed(type)});
  }
  return fields;
}

}  // namespace

Procedure MakeTableProcedure(std::string_view signature, const Table& table) {
  Procedure procedure;
  procedure.name = signature.substr(0, signature.find('('));
  procedure.inputs = TakeFields(signature);
  procedure.outputs = TakeFields(signature);
  if (table.at(0).size() != procedure.inputs.size() + procedure.outputs.size()) {
    throw std::runtime_error("The table does not fit the signature");
  }
  std::vector<List> rows;
  for (const std::vector<std::string>& cells : std::span(table).subspan(1)) {
    List& row = rows.emplace_back();
    for (const std::string& cell : cells) row.push_back(ParseValue(cell));
  }
  procedure.call = [rows](std::span<const Value> arguments, const functions::ProcedureContext& /*context*/,
                          functions::Yield yield) {
    for (const List& row : rows) {
      const auto outputs = row.begin() + std::ssize(arguments);
      if (std::equal(row.begin(), outputs, arguments.begin()) && !yield(List(outputs, row.end()))) return;
    }
  };
  return procedure;
}

}  // namespace hedgerow::tck
