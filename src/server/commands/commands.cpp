#include "server/commands/commands.h"

#include "server/commands/family.h"
#include "server/log.h"

namespace hedgerow::server {

void CommandSet::AddQuery(std::string name, Fields inputs, Fields outputs, Body body, std::string description) const {
  Add({std::move(name), std::move(description), std::move(inputs), std::move(outputs), Procedure::Mode::kNone}, body);
}

void CommandSet::AddChange(std::string name, Fields inputs, Body body, Fields outputs) const {
  Add({std::move(name), std::string(), std::move(inputs), std::move(outputs), Procedure::Mode::kAdminister}, body);
}

void CommandSet::Add(Procedure procedure, Body body) const {
  procedure.call = [&services = services_, body](Arguments arguments, const procedures::Context& context, Yield yield) {
    body({services, dynamic_cast<Transaction&>(*context.Statement().RunsFor()), arguments, yield});
  };
  catalog_.Add(procedure);
}

void ChangeServer(const Invocation& call, std::string_view command, const Value& subject,
                  std::function<void()> change) {
  const Map entry = {{"command", command}, {"subject", subject}, {"user", call.transaction.Owner().user->name}};
  call.transaction.ChangeServer([entry, made = std::move(change)] {
    made();
    Log(Severity::kInfo, "administration", entry);
  });
}

void AddCommands(ProcedureCatalog& catalog, Services& services) {
  const CommandSet commands(catalog, services);
  AddUserCommands(commands);
  AddDatabaseCommands(commands);
  AddTransactionCommands(commands);
}

}  // namespace hedgerow::server
