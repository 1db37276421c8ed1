// Text about the graph as a whole, such as what a HIF file said of it.
#include "procedures/family.h"
#include "txn/transaction.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;

void ListMetadata(Arguments /*arguments*/, const Context& context, Yield yield) {
  for (const auto& [key, text] : graph::Metadata(context.Graph().AllMetadata())) {
    if (!yield({key, text})) return;
  }
}

void SetMetadata(Arguments arguments, const Context& context, Yield /*yield*/) {
  context.Writer().SetMetadata(std::string(arguments[0].AsString()), arguments[1]);
}

}  // namespace

void AddMetadataProcedures(ProcedureCatalog& catalog) {
  catalog.Add({"hedgerow.metadata.list",
               "The text that is kept about the graph as a whole.",
               {},
               {Field("key", kString), Field("value", kString)},
               Procedure::Mode::kRead,
               ListMetadata});
  catalog.Add({"hedgerow.metadata.set",
               "Keeps text about the graph as a whole. Null removes the key.",
               {Field("key", kString), Field("value", kString)},
               {},
               Procedure::Mode::kWrite,
               SetMetadata});
}

}  // namespace hedgerow::procedures
