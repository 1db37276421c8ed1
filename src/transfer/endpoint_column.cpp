#include "transfer/endpoint_column.h"

#include <algorithm>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/header.h"

namespace hedgerow::transfer {
namespace {

const IdSpace* FindSpace(const IdSpaces& spaces, std::string_view name) {
  if (const auto exact = spaces.find(name); exact != spaces.end()) return &exact->second;
  const auto alike = std::ranges::find_if(spaces, [&](const auto& entry) { return SameWord(entry.first, name); });
  return alike != spaces.end() ? &alike->second : nullptr;
}

/// As a header marks the role, and as a message names its nodes.
std::pair<std::string_view, std::string_view> WordsFor(Role role) {
  if (role == Role::kMembers) return {"MEMBERS", "member"};
  if (role == Role::kSources) return {"SOURCES", "source"};
  if (role == Role::kTargets) return {"TARGETS", "target"};
  return role == Role::kStartId ? std::pair("START_ID", "source") : std::pair("END_ID", "target");
}

}  // namespace

EndpointColumn::EndpointColumn(const LoadContext& context, const InputTable& table, Role role, const IdSpaces& spaces,
                               ExistingNodes& existing)
    : context_(context),
      table_(table),
      spaces_(spaces),
      existing_(existing),
      position_(*table.Reader().Find(role)),
      column_(table.ColumnAt(position_)),
      space_(FindSpace(spaces, column_.id_space)) {
  if (space_ == nullptr || column_.id_key.empty()) return;
  const Token key = context.Tokens().Find(column_.id_key);
  for (const InputTable* nodes : space_->tables) {
    if (nodes->KeyOf(*nodes->IdColumn()) != key)
      ThrowAt(table.Reader().PlaceOf(0, 0, position_), "the import's nodes have their ids under another key");
  }
}

std::vector<EntityId> EndpointColumn::Resolve(std::span<const std::string_view> ids) const {
  std::vector<EntityId> nodes(ids.size(), IdMap::kAbsent);
  if (space_ != nullptr) space_->ids.FindAll(ids, nodes);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i] == IdMap::kAbsent) nodes[i] = FindElsewhere(ids[i]);
  }
  return nodes;
}

EntityId EndpointColumn::FindElsewhere(std::string_view id) const {
  const Scopes& scopes = scopes_.Get([this] { return FindScopes(); });
  if (const EntityId old = ExistingNodes::Find(scopes, id); old != IdMap::kAbsent) return old;
  const std::optional<std::int64_t> number = AsInteger(id);
  if (!number) return IdMap::kAbsent;
  const std::string plain = std::to_string(*number);
  const EntityId node = space_ != nullptr ? space_->ids.Find(plain) : IdMap::kAbsent;
  return node != IdMap::kAbsent ? node : ExistingNodes::Find(scopes, plain);
}

/// 007 is the id 7 only where ids are declared to be integers.
std::optional<std::int64_t> EndpointColumn::AsInteger(std::string_view id) const {
  if (!HasDeclaredIntegers()) return ParsePlainInteger(WithoutPointZero(id));
  const std::optional<Number> number = ParseNumber(id, DecimalMark::kPoint);
  return number ? number->integer : std::nullopt;
}

bool EndpointColumn::HasDeclaredIntegers() const {
  const auto declares = [](const InputTable* nodes) {
    const Column& id = nodes->ColumnAt(*nodes->IdColumn());
    return id.origin == TypeOrigin::kDeclared && id.type == FieldType::kInteger;
  };
  return column_.type == FieldType::kInteger || (space_ != nullptr && std::ranges::any_of(space_->tables, declares));
}

/// The nodes in the database that the id space stands for.
std::vector<Token> EndpointColumn::Labels() const {
  if (column_.id_space.empty()) return {ExistingNodes::kAllNodes};
  if (const Token label = existing_.LabelNamed(column_.id_space); label != kNoToken) return {label};
  if (!table_.IsFromFiles()) return {};  // There an id space is always a label.
  if (space_ == nullptr) return {ExistingNodes::kUnlabelled};
  std::vector<Token> labels;
  for (const InputTable* nodes : space_->tables) {
    const std::vector<Token>& given = nodes->GivenNames();
    if (std::ranges::count(given, context_.Tokens().Find(column_.id_space)) > 0) return {};
    labels.push_back(given.empty() ? ExistingNodes::kUnlabelled : given.front());
  }
  return labels;
}

/// Takes the first key that some of those nodes have.
EndpointColumn::Scopes EndpointColumn::FindScopes() const {
  const std::vector<Token> labels = Labels();
  if (!column_.id_key.empty()) return existing_.ScopesOf(labels, context_.Tokens().Find(column_.id_key));
  std::vector<Token> keys;
  if (space_ != nullptr) {
    for (const InputTable* nodes : space_->tables) keys.push_back(nodes->KeyOf(*nodes->IdColumn()));
  }
  keys.push_back(context_.Tokens().Find("id"));
  keys.push_back(context_.Tokens().Find(table_.IsFromFiles() ? EndpointName(column_) : column_.header));
  for (const Token key : keys) {
    if (Scopes scopes = existing_.ScopesOf(labels, key); !scopes.empty()) return scopes;
  }
  return {};
}

std::string EndpointColumn::AdviceForTable() const {
  std::string label = column_.id_space.empty() ? "" : " and the label " + Excerpt(column_.id_space);
  if (space_ != nullptr || !FindScopes().empty()) return label;
  if (Labels().empty()) return label + "; no node has that label";
  if (!column_.id_key.empty()) return label + "; none has ids under the key " + Excerpt(column_.id_key);
  return label + "; if their ids are under another key than id, name it as the endpoint's third part";
}

void EndpointColumn::Fail(EntityId node, std::string_view text, const Place& place) const {
  const std::string id = Excerpt(text);
  const std::string& space = column_.id_space;
  const auto [role, noun] = WordsFor(column_.role);
  if (node == ExistingNodes::kAmbiguous) {
    const bool advises = space.empty() && table_.IsFromFiles();
    ThrowAt(place, fmt::format("the id {} is ambiguous: several nodes in the database have it{}", id,
                               advises ? fmt::format("; name their label, as in :{}(Person)", role) : ""));
  }
  std::string cause = fmt::format("the {} node is missing: no node has the id {}", noun, id);
  if (!table_.IsFromFiles()) ThrowAt(place, cause + AdviceForTable());
  if (!space.empty()) cause += " in the id space " + Excerpt(space);
  if (space_ == nullptr && space.empty() && !spaces_.empty()) {
    cause += fmt::format("; the nodes have id spaces, so name one, as in :{}({})", role, spaces_.begin()->first);
  } else if (space_ == nullptr && !space.empty() && existing_.LabelNamed(space) == kNoToken) {
    cause += ", which is neither in a node file's header nor a label in the database";
  } else if (space_ == nullptr && FindScopes().empty()) {
    cause += fmt::format("; if the database has ids under another key than id, name it, as in personId:{}", role);
  }
  ThrowAt(place, cause);
}

}  // namespace hedgerow::transfer
