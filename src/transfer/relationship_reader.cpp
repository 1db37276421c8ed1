#include "transfer/relationship_reader.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "base/error.h"
#include "base/lazy.h"
#include "transfer/ascii.h"
#include "transfer/header.h"

namespace hedgerow::transfer {
namespace {

const IdSpace* FindSpace(const IdSpaces& spaces, std::string_view name) {
  if (const auto exact = spaces.find(name); exact != spaces.end()) return &exact->second;
  const auto alike = std::ranges::find_if(spaces, [&](const auto& entry) { return SameWord(entry.first, name); });
  return alike != spaces.end() ? &alike->second : nullptr;
}

/// Turns the cells of an endpoint column into nodes. Thread-safe.
class EndpointColumn {
 public:
  EndpointColumn(const LoadContext& context, const InputTable& table, Role role, const IdSpaces& spaces,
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

  /// Leaves IdMap::kAbsent or ExistingNodes::kAmbiguous where there is no one node.
  [[nodiscard]] std::vector<EntityId> Resolve(const RowBatch& batch) const {
    const std::vector<std::string_view>& ids = batch.columns[position_].texts;
    std::vector<EntityId> nodes(batch.Rows(), IdMap::kAbsent);
    if (space_ != nullptr) space_->ids.FindAll(ids, nodes);
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      if (nodes[row] == IdMap::kAbsent) nodes[row] = FindElsewhere(ids[row]);
    }
    return nodes;
  }

  void Check(EntityId node, const RowBatch& batch, std::size_t row) const {
    if (node >= ExistingNodes::kAmbiguous) Fail(node, batch, row);
  }

 private:
  using Scopes = std::vector<const ExistingNodes::Scope*>;

  [[nodiscard]] EntityId FindElsewhere(std::string_view id) const {
    const Scopes& scopes = scopes_.Get([this] { return FindScopes(); });
    if (const EntityId old = ExistingNodes::Find(scopes, id); old != IdMap::kAbsent) return old;
    const std::optional<std::int64_t> number = AsInteger(id);
    if (!number) return IdMap::kAbsent;
    const std::string plain = std::to_string(*number);
    const EntityId node = space_ != nullptr ? space_->ids.Find(plain) : IdMap::kAbsent;
    return node != IdMap::kAbsent ? node : ExistingNodes::Find(scopes, plain);
  }

  /// 007 is the id 7 only where ids are declared to be integers.
  [[nodiscard]] std::optional<std::int64_t> AsInteger(std::string_view id) const {
    if (!HasDeclaredIntegers()) return ParsePlainInteger(WithoutPointZero(id));
    const std::optional<Number> number = ParseNumber(id, DecimalMark::kPoint);
    return number ? number->integer : std::nullopt;
  }

  [[nodiscard]] bool HasDeclaredIntegers() const {
    const auto declares = [](const InputTable* nodes) {
      const Column& id = nodes->ColumnAt(*nodes->IdColumn());
      return id.origin == TypeOrigin::kDeclared && id.type == FieldType::kInteger;
    };
    return column_.type == FieldType::kInteger || (space_ != nullptr && std::ranges::any_of(space_->tables, declares));
  }

  /// The nodes in the database that the id space stands for.
  [[nodiscard]] std::vector<Token> Labels() const {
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
  [[nodiscard]] Scopes FindScopes() const {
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

  [[nodiscard]] std::string AdviceForTable() const {
    std::string label = column_.id_space.empty() ? "" : " and the label " + Excerpt(column_.id_space);
    if (space_ != nullptr || !FindScopes().empty()) return label;
    if (Labels().empty()) return label + "; no node has that label";
    if (!column_.id_key.empty()) return label + "; none has ids under the key " + Excerpt(column_.id_key);
    return label + "; if their ids are under another key than id, name it as the endpoint's third part";
  }

  [[noreturn]] void Fail(EntityId node, const RowBatch& batch, std::size_t row) const {
    const Place place = table_.PlaceOf(batch, row, position_);
    const std::string id = Excerpt(batch.columns[position_].texts[row]);
    const std::string& space = column_.id_space;
    const std::string_view role = column_.role == Role::kStartId ? "START_ID" : "END_ID";
    if (node == ExistingNodes::kAmbiguous) {
      const bool advises = space.empty() && table_.IsFromFiles();
      ThrowAt(place, fmt::format("the id {} is ambiguous: several nodes in the database have it{}", id,
                                 advises ? fmt::format("; name their label, as in :{}(Person)", role) : ""));
    }
    std::string cause = fmt::format("the {} node is missing: no node has the id {}",
                                    column_.role == Role::kStartId ? "source" : "target", id);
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

  const LoadContext& context_;
  const InputTable& table_;
  const IdSpaces& spaces_;
  ExistingNodes& existing_;
  std::size_t position_;
  const Column& column_;
  const IdSpace* space_;
  Lazy<Scopes> scopes_;
};

/// ACTED_IN for data/acted-in.csv.gz.
std::string TypeFromFileName(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  std::string type;
  for (const char c : path.substr(0, path.find('.', 1))) {
    type += c == '-' || c == ' ' ? '_' : (c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c);
  }
  return type;
}

class RelationshipTableReader {
 public:
  RelationshipTableReader(const LoadContext& context, InputTable& table, const IdSpaces& spaces,
                          ExistingNodes& existing)
      : table_(table),
        sources_(context, table, Role::kStartId, spaces, existing),
        targets_(context, table, Role::kEndId, spaces, existing),
        type_column_(table.Reader().Find(Role::kType)) {
    if (!table.GivenNames().empty()) {
      default_type_ = table.GivenNames().front();
    } else if (!type_column_) {
      const std::string& path = table.Reader().PathOf(0);
      const std::string type = TypeFromFileName(path);
      default_type_ = table.InternCell(type, {path});
      context.summary.notes.push_back(Describe(
          {path}, fmt::format("the type {} is taken from the file's name; --relationships TYPE=FILE gives another",
                              Excerpt(type))));
    }
  }

  void Read(Partitions& by_source) {
    if (table_.IsIdTypeOpen()) SettleIdType();
    table_.Scan([&](std::span<const RowBatch> wave) {
      table_.ScatterWave(wave, by_source, [&](std::size_t i, Scatter& scatter) { Encode(wave[i], scatter); });
    });
  }

 private:
  using TypeCache = absl::flat_hash_map<std::string_view, Token>;

  void SettleIdType() {
    IdCensus census;
    table_.Scan([&](std::span<const RowBatch> wave) {
      for (const RowBatch& batch : wave) {
        const Cells& ids = batch.columns[*table_.IdColumn()];
        for (std::size_t row = 0; row < batch.Rows(); ++row) {
          if (ids.present[row] != 0) census.Add(WithoutPointZero(ids.texts[row]));
        }
      }
    });
    table_.SettleIdType(census.integers == census.ids);
  }

  Token TypeOf(const RowBatch& batch, std::size_t row, TypeCache& cache) const {
    if (!type_column_) return default_type_;
    const Cells& cells = batch.columns[*type_column_];
    const std::string_view name = cells.present[row] != 0 ? Trim(cells.texts[row]) : "";
    const auto [entry, is_new] = cache.try_emplace(name, default_type_);
    if (!is_new) return entry->second;
    const Place place = table_.PlaceOf(batch, row, *type_column_);
    if (!name.empty()) entry->second = table_.InternCell(name, place);
    if (entry->second == kNoToken) ThrowAt(place, "the type is missing");
    return entry->second;
  }

  void Encode(const RowBatch& batch, Scatter& scatter) const {
    const std::vector<EntityId> sources = sources_.Resolve(batch);
    const std::vector<EntityId> targets = targets_.Resolve(batch);
    TypeCache types;
    ByteWriter properties;
    for (std::size_t row = 0; row < batch.Rows(); ++row) {
      sources_.Check(sources[row], batch, row);
      targets_.Check(targets[row], batch, row);
      const RowRecord record{.labels = TypeOf(batch, row, types),
                             .source = sources[row],
                             .target = targets[row],
                             .origin = table_.OriginOf(batch, row),
                             .properties = table_.EncodeProperties(batch, row, true, properties)};
      record.AddTo(scatter, GroupOf(record.source));
    }
  }

  InputTable& table_;
  EndpointColumn sources_;
  EndpointColumn targets_;
  std::optional<std::size_t> type_column_;
  Token default_type_ = kNoToken;
};

}  // namespace

void ReadRelationships(const LoadContext& context, InputTable& table, const IdSpaces& spaces, ExistingNodes& existing,
                       Partitions& by_source) {
  RelationshipTableReader(context, table, spaces, existing).Read(by_source);
}

}  // namespace hedgerow::transfer
