#include "transfer/node_loader.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "base/error.h"
#include "transfer/ascii.h"

namespace hedgerow::transfer {
namespace {

using Scopes = std::vector<const ExistingNodes::Scope*>;

/// Loads the nodes of one table.
class NodeTableLoader {
 public:
  NodeTableLoader(const LoadContext& context, InputTable& table, ExistingNodes& existing, LabelSets& label_sets,
                  IdSpaces& spaces)
      : context_(context), table_(table), existing_(existing), label_sets_(label_sets), id_column_(table.IdColumn()) {
    for (std::size_t i = 0; i < table.Reader().Columns().size(); ++i) {
      if (table.ColumnAt(i).role == Role::kLabel) label_columns_.push_back(i);
    }
    if (id_column_) {
      space_ = &spaces[table.ColumnAt(*id_column_).id_space];
      space_->tables.push_back(&table);
      id_key_ = table.KeyOf(*id_column_);
    }
    const Place file{table.Reader().PathOf(0)};
    if (context.options.upsert && id_key_ == kNoToken) {
      ThrowAt(file, table.IsFromFiles()
                        ? "--upsert needs ids that are stored as a property, from a column such as id or id:ID"
                        : "an upsert needs an id column");
    }
    if (label_columns_.empty() && table.GivenNames().empty() && table.IsFromFiles()) {
      context.summary.notes.push_back(Describe(file, "the nodes have no label; --nodes Label=FILE gives them one"));
    }
  }

  void Survey() {
    IdCensus census;
    std::string spare;
    table_.Scan([&](std::span<const RowBatch> wave) {
      for (const RowBatch& batch : wave) {
        for (std::size_t row = 0; row < batch.Rows(); ++row) {
          label_sets_.Expect(ClassOf(batch, row).label_set);
          if (id_column_) census.Add(WithoutPointZero(table_.IdOf(batch, row, spare)));
        }
      }
    });
    if (space_ != nullptr) space_->census.Add(census);
    if (table_.IsIdTypeOpen()) table_.SettleIdType(census.integers == census.ids && !joins_text_ids_);
  }

  void Load(Partitions& rows) {
    std::vector<std::vector<Placed>> placed;
    table_.Scan([&](std::span<const RowBatch> wave) {
      placed.resize(wave.size());
      for (std::size_t i = 0; i < wave.size(); ++i) {
        placed[i].clear();
        for (std::size_t row = 0; row < wave[i].Rows(); ++row) placed[i].push_back(PlaceRow(wave[i], row));
      }
      table_.ScatterWave(wave, rows, [&](std::size_t i, Scatter& scatter) { Encode(wave[i], placed[i], scatter); });
    });
  }

 private:
  /// What the rows with the same label cells share.
  struct RowClass {
    std::uint32_t label_set;
    Scopes peers;  // The nodes in the database among which the id is looked for.
  };
  struct Placed {
    EntityId node;
    std::uint32_t label_set;
    bool is_new;
  };

  const RowClass& ClassOf(const RowBatch& batch, std::size_t row) {
    cells_.clear();
    for (const std::size_t column : label_columns_) {
      if (batch.columns[column].present[row] != 0) cells_ += batch.columns[column].texts[row];
      cells_ += context_.options.array_delimiter;
    }
    const auto found = classes_.find(cells_);
    if (found != classes_.end()) return found->second;

    std::vector<Token> labels = table_.GivenNames();
    ForEachPiece(cells_, context_.options.array_delimiter, [&](std::string_view piece) {
      if (Trim(piece).empty()) return;
      labels.push_back(table_.InternCell(Trim(piece), table_.PlaceOf(batch, row, label_columns_.front())));
    });
    const Scopes peers = id_key_ == kNoToken ? Scopes() : existing_.ScopesOf(PeerLabels(labels), id_key_);
    for (const Token label : id_key_ == kNoToken || labels.empty() ? std::vector<Token>() : PeerLabels(labels)) {
      if (label != kNoToken) context_.load.Writer().NoteImportKey({label, id_key_});
    }
    for (const ExistingNodes::Scope* scope : peers) joins_text_ids_ |= scope->has_text_ids;
    return classes_.try_emplace(cells_, RowClass{label_sets_.NumberOf(labels), peers}).first->second;
  }

  /// An id space that names a label decides alone: a Post and a Comment may share an id though both are a Message.
  [[nodiscard]] std::vector<Token> PeerLabels(const std::vector<Token>& labels) const {
    const std::string& space = table_.ColumnAt(*id_column_).id_space;
    const Token named = context_.Tokens().Find(space);
    if (existing_.LabelNamed(space) != kNoToken || std::ranges::count(labels, named) > 0) return {named};
    if (!labels.empty()) return labels;
    return {context_.options.upsert && space.empty() ? ExistingNodes::kAllNodes : ExistingNodes::kUnlabelled};
  }

  Placed PlaceRow(const RowBatch& batch, std::size_t row) {
    const RowClass& row_class = ClassOf(batch, row);
    const std::string_view id = id_column_ ? table_.IdOf(batch, row, spare_) : "";
    const EntityId old = ExistingNodes::Find(row_class.peers, id);
    const bool is_new = old == IdMap::kAbsent;
    if (!is_new && (!context_.options.upsert || old == ExistingNodes::kAmbiguous)) {
      ThrowAt(table_.PlaceOf(batch, row, *id_column_),
              context_.options.upsert
                  ? fmt::format("the id {} is ambiguous: several nodes in the database have it", Excerpt(id))
                  : fmt::format("the id {} is already in the database; {} to update its node", Excerpt(id),
                                table_.IsFromFiles() ? "pass --upsert" : "ask for an upsert"));
    }
    ++(is_new ? context_.summary.nodes_created : context_.summary.nodes_updated);
    const EntityId node = is_new ? label_sets_.NewNode(row_class.label_set, context_.load) : old;
    if (space_ != nullptr && std::exchange(space_->ids.At(id), node) != IdMap::kAbsent) {
      ThrowDuplicate(id, table_.PlaceOf(batch, row, *id_column_));
    }
    return {node, row_class.label_set, is_new};
  }

  /// Reads the files again for the id's first use, which is cheaper than remembering every line.
  [[noreturn]] void ThrowDuplicate(std::string_view id, const Place& place) const {
    const std::string cause = fmt::format("the id {} is a duplicate", Excerpt(id));
    std::string spare;
    for (InputTable* table : space_->tables) {
      const std::string_view advice = table == &table_ || !table_.IsFromFiles()
                                          ? ""
                                          : "; if each file numbers its own nodes, name id spaces, as in id:ID(Person)";
      table->Scan([&](std::span<const RowBatch> wave) {
        for (const RowBatch& batch : wave) {
          for (std::size_t row = 0; row < batch.Rows(); ++row) {
            if (table->IdOf(batch, row, spare) != id) continue;
            const Place first = table->Reader().PlaceOf(batch.file, batch.lines[row]);
            ThrowAt(place, fmt::format("{}: {} has it on {} {}{}", cause, first.file, first.unit, first.line, advice));
          }
        }
      });
    }
    ThrowAt(place, cause);
  }

  void Encode(const RowBatch& batch, std::span<const Placed> placed, Scatter& scatter) const {
    ByteWriter properties;
    for (std::size_t row = 0; row < batch.Rows(); ++row) {
      const RowRecord record{.slot = SlotOf(placed[row].node),
                             .labels = placed[row].label_set,
                             .origin = table_.OriginOf(batch, row),
                             .properties = table_.EncodeProperties(batch, row, placed[row].is_new, properties)};
      record.AddTo(scatter, GroupOf(placed[row].node));
    }
  }

  const LoadContext& context_;
  InputTable& table_;
  ExistingNodes& existing_;
  LabelSets& label_sets_;
  std::optional<std::size_t> id_column_;
  IdSpace* space_ = nullptr;
  Token id_key_ = kNoToken;
  bool joins_text_ids_ = false;
  std::vector<std::size_t> label_columns_;
  absl::flat_hash_map<std::string, RowClass> classes_;
  std::string cells_;
  std::string spare_;
};

}  // namespace

IdSpaces LoadNodes(const LoadContext& context, std::deque<InputTable>& tables, ExistingNodes& existing,
                   LabelSets& label_sets, RowWriter& rows) {
  IdSpaces spaces;
  std::deque<NodeTableLoader> loaders;
  std::uint64_t bytes = 0;
  for (InputTable& table : tables) {
    loaders.emplace_back(context, table, existing, label_sets, spaces);
    bytes += table.Reader().RawSize();
  }
  if (loaders.empty()) return spaces;
  context.meter.Start("Reading nodes", 2 * bytes);
  for (NodeTableLoader& loader : loaders) loader.Survey();
  for (auto& [name, space] : spaces) space.ids = IdMap(space.census);
  for (NodeTableLoader& loader : loaders) loader.Load(rows.Waiting());
  rows.WriteWaiting("Writing nodes");
  return spaces;
}

}  // namespace hedgerow::transfer
