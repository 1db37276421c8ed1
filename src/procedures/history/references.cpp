// hedgerow.branch.* and hedgerow.tag.*
#include <fmt/core.h>

#include "procedures/history/history.h"

namespace hedgerow::procedures::history {
namespace {

using enum ValueKind;
using Kind = txn::Versioning::Kind;

List RowOf(const ReferenceInfo& reference, Kind kind) {
  List row = {reference.name, reference.commit};
  if (kind == Kind::kBranch) row.emplace_back(reference.is_protected);
  return row;
}

std::vector<Procedure::Field> OutputsOf(Kind kind) {
  std::vector outputs = {Field("name", kString), Field("commit", kInteger)};
  if (kind == Kind::kBranch) outputs.push_back(Field("protected", kBoolean));
  return outputs;
}

void AddFamily(ProcedureCatalog& catalog, Kind kind, std::string_view word) {
  const auto name_of = [&](std::string_view verb) { return fmt::format("hedgerow.{}.{}", word, verb); };
  catalog.Add(Changing({name_of("create"),
                        fmt::format("Makes a {} at a reference, or else at the current one.", word),
                        {Field("name", kString), ReferenceField("from", true)},
                        OutputsOf(kind),
                        {},
                        [kind](Arguments arguments, const Context& context, Yield yield) {
                          yield(RowOf(context.Statement().History().Create(kind, Required(arguments[0], "name"),
                                                                           ToReference(arguments[1])),
                                      kind));
                        }}));
  catalog.Add(Changing({name_of("delete"),
                        fmt::format("Deletes a {}. Its commits stay until a clean-up prunes them.", word),
                        {Field("name", kString)},
                        OutputsOf(kind),
                        {},
                        [kind](Arguments arguments, const Context& context, Yield yield) {
                          yield(
                              RowOf(context.Statement().History().Delete(kind, Required(arguments[0], "name")), kind));
                        }}));
  catalog.Add({name_of("list"),
               fmt::format("Each {}, in order of name.", word),
               {},
               OutputsOf(kind),
               Procedure::Mode::kNone,
               [kind](Arguments, const Context& context, Yield yield) {
                 for (const ReferenceInfo& reference : context.Statement().History().List(kind)) {
                   if (!yield(RowOf(reference, kind))) return;
                 }
               }});
}

}  // namespace

void AddReferences(ProcedureCatalog& catalog) {
  AddFamily(catalog, Kind::kBranch, "branch");
  AddFamily(catalog, Kind::kTag, "tag");
  for (const bool protects : {true, false}) {
    catalog.Add(Changing(
        {protects ? "hedgerow.branch.protect" : "hedgerow.branch.unprotect",
         protects ? "Lets only admins write to a branch or merge into it." : "Lets all writers change a branch again.",
         {Field("name", kString)},
         OutputsOf(Kind::kBranch),
         {},
         [protects](Arguments arguments, const Context& context, Yield yield) {
           yield(RowOf(context.Statement().History().Protect(Required(arguments[0], "name"), protects), Kind::kBranch));
         }}));
  }
}

}  // namespace hedgerow::procedures::history
