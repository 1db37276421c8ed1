#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "procedures/family.h"
#include "txn/versioning.h"

/// The procedures for branches, history and upkeep.
namespace hedgerow::procedures::history {

void AddReferences(ProcedureCatalog& catalog);
void AddChanges(ProcedureCatalog& catalog);
void AddMerging(ProcedureCatalog& catalog);
void AddUpkeep(ProcedureCatalog& catalog);

/// An output of any type.
inline Procedure::Field AnyField(std::string name) { return {std::move(name), value::CypherType::Any()}; }
/// An input that is a reference: text, or a commit's number.
[[nodiscard]] Procedure::Field ReferenceField(std::string name, bool is_optional = false);
/// The last input of most: a map, which may be left out.
[[nodiscard]] Procedure::Field OptionsField();

/// One that changes the database by itself, whatever becomes of the transaction that calls it.
[[nodiscard]] Procedure Changing(Procedure procedure);

/// Null gives empty text.
[[nodiscard]] std::string ToReference(const Value& value);
/// Throws Error(kArgument) for null.
[[nodiscard]] std::string Required(const Value& value, std::string_view name);

[[nodiscard]] Value ToValue(std::chrono::system_clock::time_point time);
/// An entity as a map, since it may be no part of the graph that the query reads. Other values stay as they are.
[[nodiscard]] Value Detached(const Value& value);
[[nodiscard]] std::string_view NameOf(Subject subject);
/// The id and the element id; nulls for an index or a constraint.
[[nodiscard]] std::pair<Value, Value> IdsOf(Subject subject, std::uint64_t id);

/// Reads a map of options. Each reader throws Error(kArgument) for a value of the wrong kind, and takes null as absent.
class Options {
 public:
  /// Throws for a key that is not among `known`, since a slip could change what is merged or removed.
  Options(const Value& map, std::vector<std::string_view> known);

  [[nodiscard]] const Value& Get(std::string_view key) const;
  [[nodiscard]] bool Flag(std::string_view key) const;
  [[nodiscard]] std::optional<std::string> Text(std::string_view key) const;
  [[nodiscard]] std::vector<std::string> Texts(std::string_view key) const;
  [[nodiscard]] std::optional<std::uint64_t> Count(std::string_view key) const;
  /// From text such as '7d', or a duration.
  [[nodiscard]] std::optional<std::chrono::milliseconds> TimeSpan(std::string_view key) const;
  [[nodiscard]] const Map& Entries(std::string_view key) const;
  /// From the keys `commit_key`, `labels` and `types`.
  [[nodiscard]] Versions Expected(std::string_view commit_key) const;

 private:
  Value map_;
};

}  // namespace hedgerow::procedures::history
