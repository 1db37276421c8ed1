#include "graph/change_set.h"

#include "graph/group.h"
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

  void operator()(const CreateEntity& change) const {
    out_.Tag(change.kind);
    out_.Number(change.id);
    out_.Numbers(change.row->labels);
    out_.Sequence(change.row->properties, [&](const Property& property) {
      out_.Number(property.key);
      value::Encode(property.value, out_);
    });
    if (change.kind == EntityKind::kNode) return;
    out_.Number(change.row->source);
    out_.Number(change.row->target);
  }
  void operator()(const DeleteEntity& change) const {
    out_.Tag(change.kind);
    out_.Number(change.id);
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
    change.attachment->counts.Encode(out_);
  }

 private:
  ByteWriter& out_;
};

CreateEntity DecodeCreateEntity(ByteReader& in) {
  CreateEntity change{ReadKind(in), ReadId(in)};
  EntityRow& row = change.row.Mutable();
  row.labels = in.Numbers();
  row.properties = in.Sequence([&] { return Property{in.Bounded(), value::Decode(in)}; });
  if (change.kind == EntityKind::kNode) return change;
  if (row.labels.size() != 1) in.Fail("a relationship does not have one type");
  row.source = ReadId(in);
  row.target = ReadId(in);
  return change;
}

Attachment DecodeAttachment(ByteReader& in, storage::SegmentPool& segments) {
  return {
      in.Sequence([&] { return Attachment::GroupPieces{ReadKind(in), in.Bounded(), Pieces::Decode(in, segments)}; }),
      in.Sequence([&] { return Attachment::IndexRuns{std::string(in.Text()), DecodeRuns(in, segments), in.Number()}; }),
      Statistics::Decode(in)};
}

template <class T, std::size_t kIndex = 0>
consteval std::size_t TagOf() {
  if constexpr (std::is_same_v<T, std::variant_alternative_t<kIndex, Change>>) {
    return kIndex;
  } else {
    return TagOf<T, kIndex + 1>();
  }
}

Change DecodeChange(ByteReader& in, storage::SegmentPool& segments) {
  switch (in.Number()) {
    case TagOf<CreateEntity>():
      return DecodeCreateEntity(in);
    case TagOf<DeleteEntity>():
      return DeleteEntity{ReadKind(in), ReadId(in)};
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

ChangeSet DecodeChanges(ByteReader& in, storage::SegmentPool& segments) {
  return in.Sequence([&] { return DecodeChange(in, segments); });
}

}  // namespace hedgerow::graph
