#include "graph/change_set.h"

#include "graph/snapshot.h"
#include "value/codec.h"

namespace hedgerow::graph {
namespace {

EntityKind ReadKind(ByteReader& in) { return in.Tag(EntityKind::kRelationship); }

EntityId ReadId(ByteReader& in) {
  const EntityId id = in.Number();
  if (!IsPossibleId(id)) in.Fail("an id is out of range");
  return id;
}

class Encoder {
 public:
  explicit Encoder(ByteWriter& out) : out_(out) {}

  void operator()(const CreateEntity& change) const { WriteEntity(change.kind, change.id, *change.row); }
  void operator()(const PutEntity& change) const {
    out_.Tag(change.is_new);
    WriteEntity(change.kind, change.id, *change.row);
  }
  void operator()(const DeleteEntity& change) const {
    out_.Tag(change.kind);
    out_.Number(change.id);
    if (change.kind == EntityKind::kNode) return;
    out_.Number(change.type);
    WriteEnds(change);
  }
  void operator()(const SetProperty& change) const {
    out_.Tag(change.kind);
    out_.Number(change.key);
    out_.Number(change.id);
    value::Encode(change.value, out_);
  }
  void operator()(const SetLabel& change) const {
    out_.Number(change.node);
    out_.Number(change.label);
    out_.Tag(change.is_present);
  }
  void operator()(const CreateIndex& change) const { change.definition->Encode(out_); }
  void operator()(const DropIndex& change) const { out_.Text(change.name); }
  void operator()(const CreateConstraint& change) const { change.constraint->Encode(out_); }
  void operator()(const DropConstraint& change) const { out_.Text(change.name); }
  void operator()(const Attach& change) const {
    out_.Sequence(change.attachment->groups, [&](const Attachment::GroupPieces& group) {
      out_.Tag(group.kind);
      out_.Number(group.group);
      group.pieces.Encode(out_);
    });
    out_.Sequence(change.attachment->indexes, [&](const Attachment::IndexRuns& index) {
      out_.Text(index.index);
      EncodeRuns(index.runs, out_);
      out_.Number(index.superseded);
    });
    out_.Sequence(change.attachment->search_indexes, [&](const Attachment::SearchRuns& index) {
      out_.Text(index.index);
      out_.Sequence(index.runs, [&](const storage::Location& run) { storage::SegmentPool::EncodeLocation(run, out_); });
      out_.Sequence(index.withdrawn, [&](EntityId id) { out_.Number(id); });
    });
    change.attachment->counts.Encode(out_);
    change.attachment->touched.Encode(out_);
  }
  void operator()(const Adopt& change) const { change.graph->Encode(out_); }
  void operator()(const SetMetadata& change) const {
    out_.Text(change.key);
    out_.Tag(!change.text.IsNull());
    if (!change.text.IsNull()) out_.Text(change.text.AsString());
  }

 private:
  void WriteEntity(EntityKind kind, EntityId id, const EntityRow& row) const {
    out_.Tag(kind);
    out_.Number(id);
    out_.Numbers(row.labels);
    out_.Sequence(row.properties, [&](const Property& property) {
      out_.Number(property.key);
      value::Encode(property.value, out_);
    });
    if (kind == EntityKind::kRelationship) WriteEnds(row);
  }

  template <class Edge>
  void WriteEnds(const Edge& edge) const {
    out_.Tag(static_cast<bool>(edge.members));
    if (edge.members) return edge.members->Encode(out_);
    out_.Number(edge.source);
    out_.Number(edge.target);
  }

  ByteWriter& out_;
};

template <class Edge>
void ReadEnds(ByteReader& in, Edge& edge) {
  if (in.Flag()) {
    edge.members = Cow(Members::Decode(in));
    return;
  }
  edge.source = ReadId(in);
  edge.target = ReadId(in);
}

CreateEntity DecodeCreateEntity(ByteReader& in) {
  CreateEntity change{ReadKind(in), ReadId(in)};
  EntityRow& row = change.row.Mutable();
  row.labels = in.Numbers();
  row.properties = in.Sequence([&] { return Property{in.Bounded(), value::Decode(in)}; });
  if (change.kind == EntityKind::kNode) return change;
  if (row.labels.size() != 1) in.Fail("a relationship does not have one type");
  ReadEnds(in, row);
  return change;
}

PutEntity DecodePutEntity(ByteReader& in) {
  const bool is_new = in.Flag();
  CreateEntity entity = DecodeCreateEntity(in);
  return {entity.kind, is_new, entity.id, std::move(entity.row)};
}

DeleteEntity DecodeDeleteEntity(ByteReader& in) {
  DeleteEntity change{.kind = ReadKind(in), .id = ReadId(in)};
  if (change.kind == EntityKind::kNode) return change;
  change.type = in.Bounded();
  ReadEnds(in, change);
  return change;
}

Attachment DecodeAttachment(ByteReader& in, storage::SegmentPool& segments) {
  return {
      in.Sequence([&] { return Attachment::GroupPieces{ReadKind(in), in.Bounded(), Pieces::Decode(in, segments)}; }),
      in.Sequence([&] { return Attachment::IndexRuns{std::string(in.Text()), DecodeRuns(in, segments), in.Number()}; }),
      in.Sequence([&] {
        return Attachment::SearchRuns{std::string(in.Text()), in.Sequence([&] { return segments.DecodeLocation(in); }),
                                      in.Sequence([&] { return ReadId(in); })};
      }),
      Statistics::Decode(in), LabelVersions::Decode(in)};
}

template <class T, std::size_t kIndex = 0>
consteval std::size_t TagOf() {
  if constexpr (std::is_same_v<T, std::variant_alternative_t<kIndex, Change>>) {
    return kIndex;
  } else {
    return TagOf<T, kIndex + 1>();
  }
}

Change DecodeChange(ByteReader& in, const std::shared_ptr<TokenTable>& tokens, storage::SegmentPool& segments) {
  switch (in.Number()) {
    case TagOf<CreateEntity>():
      return DecodeCreateEntity(in);
    case TagOf<DeleteEntity>():
      return DecodeDeleteEntity(in);
    case TagOf<SetProperty>():
      return SetProperty{ReadKind(in), in.Bounded(), ReadId(in), value::Decode(in)};
    case TagOf<SetLabel>():
      return SetLabel{ReadId(in), in.Bounded(), in.Flag()};
    case TagOf<CreateIndex>():
      return CreateIndex{std::make_shared<const IndexDefinition>(IndexDefinition::Decode(in))};
    case TagOf<DropIndex>():
      return DropIndex{std::string(in.Text())};
    case TagOf<Attach>():
      return Attach{std::make_shared<const Attachment>(DecodeAttachment(in, segments))};
    case TagOf<CreateConstraint>():
      return CreateConstraint{std::make_shared<const PropertyConstraint>(PropertyConstraint::Decode(in))};
    case TagOf<DropConstraint>():
      return DropConstraint{std::string(in.Text())};
    case TagOf<PutEntity>():
      return DecodePutEntity(in);
    case TagOf<Adopt>():
      return Adopt{std::make_shared<const Snapshot>(Snapshot::Decode(in, tokens, segments))};
    case TagOf<SetMetadata>():
      return SetMetadata{std::string(in.Text()), in.Flag() ? in.Text() : Value()};
    default:
      in.Fail("a change is of an unknown kind");
  }
}

}  // namespace

void EncodeChanges(const ChangeSet& changes, ByteWriter& out) {
  out.Sequence(changes, [&](const Change& change) {
    out.Number(change.index());
    std::visit(Encoder(out), change);
  });
}

ChangeSet DecodeChanges(ByteReader& in, const std::shared_ptr<TokenTable>& tokens, storage::SegmentPool& segments) {
  return in.Sequence([&] { return DecodeChange(in, tokens, segments); });
}

bool IsBulk(const Change& change) {
  const auto* attach = std::get_if<Attach>(&change);
  return attach != nullptr ? !attach->attachment->groups.empty() : std::holds_alternative<Adopt>(change);
}

void ForEachSegment(const Change& change, storage::VisitSegment visit) {
  if (const auto* adopt = std::get_if<Adopt>(&change)) adopt->graph->ForEachSegment(visit);
  const auto* attach = std::get_if<Attach>(&change);
  if (attach == nullptr) return;
  for (const Attachment::GroupPieces& added : attach->attachment->groups) added.pieces.ForEachSegment(visit);
  for (const Attachment::IndexRuns& added : attach->attachment->indexes) {
    for (const index::SealedRun& run : added.runs) visit(*run.Where().segment);
  }
  for (const Attachment::SearchRuns& added : attach->attachment->search_indexes) {
    for (const storage::Location& run : added.runs) visit(*run.segment);
  }
}

}  // namespace hedgerow::graph
