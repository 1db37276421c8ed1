#include "transfer/relationship_reader.h"

#include "transfer/ascii.h"
#include "transfer/endpoint_column.h"
#include "transfer/type_column.h"

namespace hedgerow::transfer {
namespace {

class RelationshipTableReader {
 public:
  RelationshipTableReader(const LoadContext& context, InputTable& table, const IdSpaces& spaces,
                          ExistingNodes& existing)
      : table_(table),
        sources_(context, table, Role::kStartId, spaces, existing),
        targets_(context, table, Role::kEndId, spaces, existing),
        types_(context, table, "--relationships") {}

  void Read(Partitions& by_source) {
    if (table_.IsIdTypeOpen()) SettleIdType();
    table_.Scan([&](std::span<const RowBatch> wave) {
      table_.ScatterWave(wave, by_source, [&](std::size_t i, Scatter& scatter) { Encode(wave[i], scatter); });
    });
  }

 private:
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

  void Encode(const RowBatch& batch, Scatter& scatter) const {
    const std::vector<std::string_view>& source_ids = sources_.CellsOf(batch).texts;
    const std::vector<std::string_view>& target_ids = targets_.CellsOf(batch).texts;
    const std::vector<EntityId> sources = sources_.Resolve(source_ids);
    const std::vector<EntityId> targets = targets_.Resolve(target_ids);
    TypeColumn::Cache types;
    ByteWriter properties;
    for (std::size_t row = 0; row < batch.Rows(); ++row) {
      sources_.Check(sources[row], source_ids[row], batch, row);
      targets_.Check(targets[row], target_ids[row], batch, row);
      const RowRecord record{.labels = types_.Of(batch, row, types),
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
  TypeColumn types_;
};

}  // namespace

void ReadRelationships(const LoadContext& context, InputTable& table, const IdSpaces& spaces, ExistingNodes& existing,
                       Partitions& by_source) {
  RelationshipTableReader(context, table, spaces, existing).Read(by_source);
}

}  // namespace hedgerow::transfer
