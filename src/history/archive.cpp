#include "history/archive.h"

#include "base/error.h"
#include "base/xor_filter.h"

namespace hedgerow::history {

void EncodeReferences(const References& references, ByteWriter& out) {
  out.Sequence(references, [&](const auto& entry) {
    out.Text(entry.first);
    entry.second.Encode(out);
  });
}

References DecodeReferences(ByteReader& in) {
  References references;
  for (std::size_t left = in.Count(); left > 0; --left) {
    const std::string_view name = in.Text();
    references.emplace_hint(references.end(), name, Reference::Decode(in));
  }
  return references;
}

void EncodeStates(const States& states, ByteWriter& out) {
  out.Sequence(states, [&](const auto& entry) {
    out.Number(entry.first);
    storage::SegmentPool::EncodeLocation(entry.second, out);
  });
}

States DecodeStates(ByteReader& in, storage::SegmentPool& segments) {
  States states;
  for (std::size_t left = in.Count(); left > 0; --left) {
    const LogSeq commit = in.Number();
    states.emplace_hint(states.end(), commit, segments.DecodeLocation(in));
  }
  return states;
}

std::string EdgeIndexName(std::uint64_t id) { return fmt::format("{}{:016x}", kEdgeIndexPrefix, id); }

std::uint64_t FilterKey(EntityKind kind, EntityId id) { return id << 2 | static_cast<std::uint64_t>(kind); }

storage::Location Archive::Write(storage::SegmentWriter& writer) const {
  ByteWriter out;
  EncodeReferences(references_before, out);
  EncodeStates(states, out);
  out.Numbers(attached);
  out.Sequence(edge_indexes, [&](const auto& entry) {
    out.Number(entry.first);
    out.Number(entry.second);
  });
  out.Number(traits);
  filter.Encode(out);
  records.Encode(out);
  return writer.AppendDirectory(out);
}

Archive Archive::Read(const storage::Location& location, storage::SegmentPool& segments) {
  ByteReader in = location.segment->Read(location.directory);
  Archive archive{DecodeReferences(in), DecodeStates(in, segments), in.Sequence([&] { return in.Number(); })};
  for (std::size_t left = in.Count(); left > 0; --left) {
    const LogSeq line = in.Number();
    archive.edge_indexes[line] = in.Number();
  }
  archive.traits = in.Bounded();
  archive.filter = storage::Extent::Decode(in);
  archive.records = storage::StringsLayout::Decode(in);
  archive.segment = location.segment;
  return archive;
}

Record Archive::RecordAt(std::size_t index) const {
  return Record::Decode(AsBytes(records.Peek(*segment, index)), segment->Path());
}

bool Archive::MayChange(EntityKind kind, EntityId id) const {
  return XorFilterMayContain(segment->Pin(filter), FilterKey(kind, id));
}

}  // namespace hedgerow::history
