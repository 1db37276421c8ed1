// SHOW FUNCTIONS and SHOW PROCEDURES.
#include "base/error.h"
#include "functions/manual.h"
#include "procedures/family.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;

Map DescribeArgument(std::string_view name, std::string_view type, std::string_view default_value) {
  Map description{{"name", name}, {"type", type}, {"description", ""}, {"isDeprecated", false}};
  if (!default_value.empty()) description.emplace("default", default_value);
  return description;
}

void ShowFunctions(Arguments arguments, const Context& /*context*/, Yield yield) {
  for (const functions::ManualEntry& function : functions::Manual()) {
    const bool is_built_in = !function.name.starts_with("apoc.");
    if (arguments[0].AsString() == (is_built_in ? "user defined" : "built in")) continue;
    List inputs;
    for (const functions::ManualArgument& input : function.arguments)
      inputs.emplace_back(DescribeArgument(input.name, input.type, input.default_value));
    if (!yield({function.name, function.category, function.description, function.signature, is_built_in, inputs,
                function.return_type, function.is_aggregating, nullptr, nullptr, false, nullptr})) {
      return;
    }
  }
}

std::string DefaultOf(const Procedure::Field& field) {
  return field.default_value ? field.default_value->ToString() : "";
}

List Describe(const std::vector<Procedure::Field>& fields) {
  List descriptions;
  for (const Procedure::Field& field : fields)
    descriptions.emplace_back(DescribeArgument(field.name, field.type.ToString(), DefaultOf(field)));
  return descriptions;
}

std::string SignatureOf(const std::vector<Procedure::Field>& fields) {
  std::string text;
  for (const Procedure::Field& field : fields) {
    text += fmt::format("{}{}{}{} :: {}", text.empty() ? "" : ", ", field.name, field.default_value ? " = " : "",
                        DefaultOf(field), field.type.ToString());
  }
  return '(' + text + ')';
}

void ShowProcedures(const ProcedureCatalog& catalog, Yield yield) {
  for (const auto& [name, procedure] : catalog.All()) {
    if (procedure.IsCommand()) continue;
    const bool writes = procedure.mode == Procedure::Mode::kWrite;
    const std::string_view reading_mode = name.starts_with("dbms.") ? "DBMS" : "READ";
    const std::string signature = name + SignatureOf(procedure.inputs) +
                                  (procedure.outputs.empty() ? "" : " :: " + SignatureOf(procedure.outputs));
    if (!yield({name, procedure.description, writes ? "WRITE" : reading_mode, !writes, signature,
                Describe(procedure.inputs), Describe(procedure.outputs), false, nullptr, nullptr, false, nullptr,
                Map{{"deprecated", false}}})) {
      return;
    }
  }
}

}  // namespace

void AddShowRoutines(ProcedureCatalog& catalog) {
  const Procedure::Field signature = Verbose(Field("signature", kString));
  const Procedure::Field inputs = Verbose(ListField("argumentDescription", kMap));
  const Procedure::Field roles = Verbose(ListField("rolesExecution", kString));
  const Procedure::Field boosted_roles = Verbose(ListField("rolesBoostedExecution", kString));
  const Procedure::Field is_deprecated = Verbose(Field("isDeprecated", kBoolean));
  const Procedure::Field successor = Verbose(Field("deprecatedBy", kString));
  catalog.Add({.name = "SHOW FUNCTIONS",
               .inputs = {Field("filter", kString)},
               .outputs = {Field("name", kString), Field("category", kString), Field("description", kString), signature,
                           Verbose(Field("isBuiltIn", kBoolean)), inputs, Verbose(Field("returnDescription", kString)),
                           Verbose(Field("aggregating", kBoolean)), roles, boosted_roles, is_deprecated, successor},
               .mode = Procedure::Mode::kNone,
               .call = ShowFunctions});
  catalog.Add({.name = "SHOW PROCEDURES",
               .inputs = {Field("filter", kString)},
               .outputs = {Field("name", kString), Field("description", kString), Field("mode", kString),
                           Field("worksOnSystem", kBoolean), signature, inputs,
                           Verbose(ListField("returnDescription", kMap)), Verbose(Field("admin", kBoolean)), roles,
                           boosted_roles, is_deprecated, successor, Verbose(Field("option", kMap))},
               .mode = Procedure::Mode::kNone,
               .call = [&catalog](Arguments, const Context&, Yield yield) { ShowProcedures(catalog, yield); }});
}

}  // namespace hedgerow::procedures
