// Merges and reverts. Each has a form that only looks, for readers.
#include <array>

#include "base/error.h"
#include "base/function_ref.h"
#include "procedures/history/history.h"

namespace hedgerow::procedures::history {
namespace {

using enum ValueKind;

Side ToSide(const Value& value) {
  if (value == Value("ours")) return Side::kOurs;
  if (value != Value("theirs"))
    Throw(ErrorCode::kArgument, "A side is 'ours' or 'theirs', and not {}", value.ToString());
  return Side::kTheirs;
}

/// A map from conflicts' ids to sides, or a list of maps with `id` and `resolution`, as conflicts are given.
std::map<std::string, Side> ChoicesOf(const Options& options) {
  std::map<std::string, Side> choices;
  if (!options.Get("choices").Is(kList)) {
    for (const auto& [id, side] : options.Entries("choices")) choices.emplace(id, ToSide(side));
    return choices;
  }
  for (const Value& choice : options.Get("choices").AsList()) {
    if (!choice.Is(kMap) || !choice.AsMap().contains("id") || !choice.AsMap().contains("resolution"))
      Throw(ErrorCode::kArgument, "A choice is a map with `id` and `resolution`, and not {}", choice.ToString());
    const Value& side = choice.AsMap().at("resolution");
    if (!side.IsNull()) choices.emplace(Required(choice.AsMap().at("id"), "id"), ToSide(side));
  }
  return choices;
}

Map MapOf(const Conflict& conflict) {
  static constexpr std::array kKinds = {"value", "deleted", "orphan", "duplicate key", "constraint", "schema"};
  auto [entity, element_id] = IdsOf(conflict.subject, conflict.entity);
  return {{"id", conflict.id},
          {"conflict", kKinds[static_cast<std::size_t>(conflict.kind)]},
          {"kind", NameOf(conflict.subject)},
          {"entity", std::move(entity)},
          {"elementId", std::move(element_id)},
          {"key", conflict.key.empty() ? Value() : conflict.key},
          {"base", Detached(conflict.base)},
          {"ours", Detached(conflict.ours)},
          {"theirs", Detached(conflict.theirs)},
          {"description", conflict.description},
          {"resolution", !conflict.resolution                 ? Value()
                         : conflict.resolution == Side::kOurs ? "ours"
                                                              : "theirs"}};
}

List RowOf(const MergeResult& result) {
  static constexpr std::array kStatuses = {"up to date", "fast-forward", "merged", "conflict"};
  List conflicts;
  for (const Conflict& conflict : result.conflicts) conflicts.emplace_back(MapOf(conflict));
  List unified;
  for (const auto& [gave_way, kept] : result.unified)
    unified.emplace_back(Map{{"gaveWay", Raw(gave_way)}, {"kept", Raw(kept)}});
  return {kStatuses[static_cast<std::size_t>(result.status)], result.commit, std::move(conflicts), std::move(unified)};
}

void AddPair(ProcedureCatalog& catalog, const std::string& name, const std::string& input,
             const std::string& description, decltype(&txn::Versioning::Merge) run) {
  const auto call_of = [=](bool only_looks) {
    return [=](Arguments arguments, const Context& context, Yield yield) {
      const Options options(arguments[1],
                            {"into", "dryRun", "prefer", "choices", "message", "ifCommit", "labels", "types"});
      MergeOptions merge{only_looks || options.Flag("dryRun"), ChoicesOf(options)};
      if (!options.Get("prefer").IsNull()) merge.prefer = ToSide(options.Get("prefer"));
      const std::string into = ToReference(options.Get("into"));
      txn::Versioning history = context.Statement().History().At(into);
      history.Author().message = options.Text("message").value_or(history.Author().message);
      yield(RowOf((history.*run)(Required(arguments[0], input), merge, options.Expected("ifCommit"))));
    };
  };
  Procedure procedure{
      name,
      description,
      {ReferenceField(input), OptionsField()},
      {Field("status", kString), Field("commit", kInteger), ListField("conflicts", kMap), ListField("unified", kMap)},
      Procedure::Mode::kNone,
      call_of(false)};
  catalog.Add(Changing(procedure));
  procedure.name += ".preview";
  procedure.description = fmt::format("Says what {} would do.", name);
  procedure.call = call_of(true);
  catalog.Add(procedure);
}

}  // namespace

void AddMerging(ProcedureCatalog& catalog) {
  AddPair(catalog, "hedgerow.merge", "source", "Merges a reference into a branch. A conflict changes nothing.",
          &txn::Versioning::Merge);
  AddPair(catalog, "hedgerow.revert", "commit", "Undoes a commit with a new one. A conflict changes nothing.",
          &txn::Versioning::Revert);
}

}  // namespace hedgerow::procedures::history
