// The commands on transactions. An admin sees and ends anyone's, and other users their own.
#include <algorithm>
#include <map>
#include <set>

#include "base/error.h"
#include "server/commands/family.h"
#include "value/duration.h"
#include "value/temporal_text.h"
#include "value/wall_clock.h"

namespace hedgerow::server {
namespace {

using enum ValueKind;

std::set<std::string> IdsIn(const Value& written) {
  std::set<std::string> ids;
  if (!written.Is(kList)) return {std::string(written.AsString())};
  for (const Value& each : written.AsList()) ids.merge(IdsIn(each));
  return ids;
}

void ForEachVisible(const Invocation& call, FunctionRef<void(Transaction&, const Transaction::Status&)> visit) {
  const User& viewer = *call.transaction.Owner().user;
  call.services.transactions.ForEach([&](Transaction& each) {
    const Transaction::Status status = each.Describe();
    if (viewer.MayActAs(Role::kAdmin) || viewer.serial == status.client.user->serial) visit(each, status);
  });
}

List RowOf(const Transaction::Status& status) {
  const auto elapsed =
      std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::system_clock::now() - status.start);
  return {status.database,
          status.id,
          status.statement.empty() ? "" : fmt::format("query-{}", status.statement_count),
          status.client.connection_id,
          status.client.address.ToString(),
          status.client.user->name,
          status.statement,
          value::Format(value::InUtc(status.start)),
          status.is_terminated ? "Terminated" : "Running",
          value::MakeDuration(0, 0, std::chrono::nanoseconds(elapsed).count()).value_or(Duration()),
          status.metadata,
          status.client.protocol};
}

void ShowTransactions(const Invocation& call) {
  const std::set<std::string> ids = call.arguments[0].IsNull() ? std::set<std::string>() : IdsIn(call.arguments[0]);
  std::vector<List> rows;
  ForEachVisible(call, [&](Transaction& /*each*/, const Transaction::Status& status) {
    if (call.arguments[0].IsNull() || ids.contains(status.id)) rows.push_back(RowOf(status));
  });
  for (List& row : rows) {
    if (!call.yield(std::move(row))) return;
  }
}

void TerminateTransactions(const Invocation& call) {
  const std::set<std::string> ids = IdsIn(call.arguments[0]);
  std::map<std::string, Value> owners;
  ForEachVisible(call, [&](Transaction& each, const Transaction::Status& status) {
    if (!ids.contains(status.id)) return;
    each.Terminate();
    owners[status.id] = status.client.user->name;
  });
  for (const std::string& id : ids) {
    const Value owner = owners[id];
    if (!call.yield({id, owner, owner.IsNull() ? "Transaction not found." : "Transaction terminated."})) return;
  }
}

}  // namespace

void AddTransactionCommands(const CommandSet& commands) {
  const Procedure::Field ids{"ids", value::CypherType::Any()};
  const Procedure::Field id = Field("transactionId", kString);
  const Procedure::Field user = Field("username", kString);
  commands.AddQuery("SHOW TRANSACTIONS", {ids},
                    {Field("database", kString), id, Field("currentQueryId", kString), Field("connectionId", kString),
                     Field("clientAddress", kString), user, Field("currentQuery", kString), Field("startTime", kString),
                     Field("status", kString), Field("elapsedTime", kDuration), Verbose(Field("metaData", kMap)),
                     Verbose(Field("protocol", kString))},
                    ShowTransactions);
  commands.AddChange("TERMINATE TRANSACTIONS", {ids}, TerminateTransactions, {id, user, Field("message", kString)});
  commands.AddQuery(
      "tx.getMetaData", {}, {Field("metadata", kMap)},
      [](const Invocation& call) { call.yield({call.transaction.Describe().metadata}); },
      "What the client has attached to this transaction.");
  commands.AddQuery(
      "tx.setMetaData", {Field("data", kMap)}, {},
      [](const Invocation& call) { call.transaction.SetMetadata(call.arguments[0].AsMap()); },
      "Attaches a map to this transaction, for SHOW TRANSACTIONS.");
}

}  // namespace hedgerow::server
