#include "transfer/hyperedge_reader.h"

#include <deque>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/endpoint_column.h"
#include "transfer/type_column.h"
#include "transfer/typed_json.h"

namespace hedgerow::transfer {
namespace {

/// The nodes that one column lists in one batch.
struct Listed {
  std::vector<std::string_view> ids;
  std::vector<EntityId> nodes;
  std::vector<std::size_t> starts{0};  // By row.
};

class HyperedgeTableReader {
 public:
  HyperedgeTableReader(const LoadContext& context, InputTable& table, const IdSpaces& spaces, ExistingNodes& existing)
      : context_(context),
        table_(table),
        types_(context, table, "--hyperedges"),
        properties_column_(table.Reader().Find(Role::kMemberProperties)) {
    for (const Role role : {Role::kSources, Role::kMembers, Role::kTargets}) {
      if (!table.Reader().Find(role)) continue;
      columns_.emplace_back(context, table, role, spaces, existing);
      roles_.push_back(role);
    }
  }

  void Read(HyperedgeWriter& writer) {
    table_.Scan([&](std::span<const RowBatch> wave) {
      std::vector<std::vector<Listed>> lists(wave.size());
      context_.pool.ForEach(wave.size(), [&](std::size_t i) {
        for (const EndpointColumn& column : columns_) lists[i].push_back(Resolve(column, wave[i]));
      });
      for (std::size_t i = 0; i < wave.size(); ++i) Write(wave[i], lists[i], writer);
    });
  }

 private:
  [[nodiscard]] Listed Resolve(const EndpointColumn& column, const RowBatch& batch) const {
    Listed listed;
    const Cells& cells = column.CellsOf(batch);
    for (std::size_t row = 0; row < batch.Rows(); ++row) {
      ForEachPiece(cells.present[row] != 0 ? cells.texts[row] : "", context_.options.array_delimiter,
                   [&](std::string_view id) {
                     if (!Trim(id).empty()) listed.ids.push_back(Trim(id));
                   });
      listed.starts.push_back(listed.ids.size());
    }
    listed.nodes = column.Resolve(listed.ids);
    return listed;
  }

  void Write(const RowBatch& batch, std::span<const Listed> lists, HyperedgeWriter& writer) const {
    TypeColumn::Cache types;
    ByteWriter properties;
    graph::Members members;
    for (std::size_t row = 0; row < batch.Rows(); ++row) {
      members.nodes.clear();
      for (std::size_t column = 0; column < lists.size(); ++column) {
        const Listed& listed = lists[column];
        for (std::size_t i = listed.starts[row]; i < listed.starts[row + 1]; ++i) {
          columns_[column].Check(listed.nodes[i], listed.ids[i], batch, row);
          members.nodes.push_back(listed.nodes[i]);
        }
        const auto count = static_cast<std::uint32_t>(listed.starts[row + 1] - listed.starts[row]);
        if (roles_[column] == Role::kSources) members.only_sources = count;
        if (roles_[column] == Role::kTargets) members.only_targets = count;
      }
      members.properties = MemberProperties(batch, row, members.nodes.size());
      writer.Add({.labels = types_.Of(batch, row, types),
                  .origin = table_.OriginOf(batch, row),
                  .properties = table_.EncodeProperties(batch, row, true, properties)},
                 members);
    }
  }

  [[nodiscard]] Value MemberProperties(const RowBatch& batch, std::size_t row, std::size_t count) const {
    if (!properties_column_ || batch.columns[*properties_column_].present[row] == 0) return {};
    try {
      const Value properties = FromTypedJson(batch.columns[*properties_column_].texts[row]);
      if (!storage::FitsMembers(properties, count))
        Throw(ErrorCode::kArgument, "this must be a JSON list of {} objects, one for each member", count);
      return graph::Members::CheckedProperties(properties);
    } catch (const Error& error) {
      ThrowAt(table_.PlaceOf(batch, row, *properties_column_), error.what());
    }
  }

  const LoadContext& context_;
  InputTable& table_;
  TypeColumn types_;
  std::optional<std::size_t> properties_column_;
  std::deque<EndpointColumn> columns_;  // In the order of their members.
  std::vector<Role> roles_;
};

}  // namespace

void ReadHyperedges(const LoadContext& context, InputTable& table, const IdSpaces& spaces, ExistingNodes& existing,
                    HyperedgeWriter& writer) {
  HyperedgeTableReader(context, table, spaces, existing).Read(writer);
}

}  // namespace hedgerow::transfer
