// What has happened: the log, differences, the change feed and versions.
#include "base/error.h"
#include "procedures/history/history.h"
#include "txn/transaction.h"
#include "value/element_id.h"

namespace hedgerow::procedures::history {
namespace {

using enum ValueKind;
constexpr Procedure::Mode kNone = Procedure::Mode::kNone;

std::vector<Procedure::Field> ChangeFields() {
  return {Field("change", kString), Field("kind", kString), Field("id", kInteger), Field("elementId", kString),
          Field("name", kString),   AnyField("before"),     AnyField("after")};
}

List RowOf(const Change& change) {
  auto [id, element_id] = IdsOf(change.subject, change.id);
  const char* action = change.before.IsNull() ? "added" : change.after.IsNull() ? "removed" : "changed";
  return {action,
          NameOf(change.subject),
          std::move(id),
          std::move(element_id),
          change.name.empty() ? Value() : change.name,
          Detached(change.before),
          Detached(change.after)};
}

std::vector<Procedure::Field> EntryFields() {
  std::vector fields = {Field("commit", kInteger), Field("time", kDateTime), Field("actor", kString),
                        Field("message", kString)};
  for (Procedure::Field& field : ChangeFields()) fields.push_back(std::move(field));
  fields.push_back(Field("cursor", kString));
  return fields;
}

List RowOf(const FeedEntry& entry) {
  List row = {entry.commit.number, ToValue(entry.commit.time), entry.commit.actor, entry.commit.message};
  for (Value& cell : RowOf(entry.change)) row.push_back(std::move(cell));
  row.emplace_back(entry.cursor);
  return row;
}

/// From the entity, its element id, or a node's id.
std::pair<EntityKind, EntityId> ToEntity(const Value& value) {
  if (value.Is(kNode)) return {EntityKind::kNode, Raw(value.AsNodeId())};
  if (value.Is(kRelationship)) return {EntityKind::kRelationship, Raw(value.AsRelationshipId())};
  if (value.Is(kInteger) && value.AsInteger() >= 0) return {EntityKind::kNode, value.AsInteger()};
  for (const EntityKind kind : kBothKinds) {
    if (const auto id = value.Is(kString) ? value::ParseElementId(kind, value.AsString()) : std::nullopt)
      return {kind, *id};
  }
  Throw(ErrorCode::kArgument, "{} is not a node, a relationship, an element id or a node's id", value.ToString());
}

ChangeFilter FilterOf(const Options& options) {
  ChangeFilter filter{options.Texts("labels"), options.Texts("types")};
  if (options.Get("node").IsNull()) return filter;
  const auto [kind, id] = ToEntity(options.Get("node"));
  if (kind != EntityKind::kNode) Throw(ErrorCode::kArgument, "`node` must be a node, and not a relationship");
  filter.node = NodeId{id};
  return filter;
}

void Log(Arguments arguments, const Context& context, Yield yield) {
  const Options options(arguments[0], {"at", "actor", "limit"});
  const std::string at = ToReference(options.Get("at"));
  context.Statement().History().At(at).Log(
      {options.Text("actor"), options.Count("limit").value_or(SIZE_MAX)}, [&](const CommitInfo& commit) {
        return yield({commit.number, List(commit.parents.begin(), commit.parents.end()), commit.branch,
                      ToValue(commit.time), commit.actor, commit.message});
      });
}

void Diff(Arguments arguments, const Context& context, Yield yield) {
  const Options options(arguments[2], {"labels", "types", "node", "fromMergeBase", "limit"});
  context.Statement().History().Diff(
      ToReference(arguments[0]), ToReference(arguments[1]),
      {FilterOf(options), options.Flag("fromMergeBase"), options.Count("limit").value_or(SIZE_MAX)},
      [&](const Change& change) { return yield(RowOf(change)); });
}

void Changes(Arguments arguments, const Context& context, Yield yield) {
  const Options options(arguments[0], {"at", "since", "labels", "types", "node", "limit"});
  const std::string at = ToReference(options.Get("at"));
  const FeedOptions feed{ToReference(options.Get("since")), FilterOf(options),
                         options.Count("limit").value_or(SIZE_MAX)};
  context.Statement().History().At(at).Feed(feed, [&](const FeedEntry& entry) { return yield(RowOf(entry)); });
}

void HistoryOf(Arguments arguments, const Context& context, Yield yield) {
  if (arguments[0].IsNull()) return;
  const std::string at = ToReference(Options(arguments[1], {"at"}).Get("at"));
  const auto [kind, id] = ToEntity(arguments[0]);
  context.Statement().History().At(at).HistoryOf(kind, id, [&](const FeedEntry& entry) { return yield(RowOf(entry)); });
}

void ShowVersions(Arguments /*arguments*/, const Context& context, Yield yield) {
  const Versions versions = txn::VersionsOf(context.Statement().Base());
  yield({*versions.commit, Map(versions.labels.begin(), versions.labels.end()),
         Map(versions.types.begin(), versions.types.end())});
}

void Expect(Arguments arguments, const Context& context, Yield /*yield*/) {
  context.Writer().Expect(Options(arguments[0], {"commit", "labels", "types"}).Expected("commit"));
}

}  // namespace

void AddChanges(ProcedureCatalog& catalog) {
  catalog.Add({"hedgerow.log",
               "The commits that led to a reference, newest first.",
               {OptionsField()},
               {Field("commit", kInteger), ListField("parents", kInteger), Field("branch", kString),
                Field("time", kDateTime), Field("actor", kString), Field("message", kString)},
               kNone,
               Log});
  catalog.Add({"hedgerow.diff",
               "What differs between two references, with the values before and after.",
               {ReferenceField("from"), ReferenceField("to", true), OptionsField()},
               ChangeFields(),
               kNone,
               Diff});
  catalog.Add({"hedgerow.changes",
               "The change feed of a branch, oldest first.",
               {OptionsField()},
               EntryFields(),
               kNone,
               Changes});
  catalog.Add({"hedgerow.history",
               "The changes of one node or relationship, oldest first.",
               {AnyField("entity"), OptionsField()},
               EntryFields(),
               kNone,
               HistoryOf});
  catalog.Add({"hedgerow.versions",
               "The commit that the transaction reads, and the last that changed each label and type.",
               {},
               {Field("commit", kInteger), Field("labels", kMap), Field("types", kMap)},
               kNone,
               ShowVersions});
  catalog.Add({"hedgerow.expect",
               "Lets the transaction commit only while the branch has these versions.",
               {Field("versions", kMap)},
               {},
               Procedure::Mode::kWrite,
               Expect});
}

}  // namespace hedgerow::procedures::history
