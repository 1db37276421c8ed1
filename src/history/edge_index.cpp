#include "history/edge_index.h"

#include <algorithm>

#include "base/lazy.h"
#include "base/xor_filter.h"
#include "history/edge_index_format.h"

namespace hedgerow::history {
namespace {

using tgki::Role;

/// Stored rows of any alignment.
template <class Row>
class Table {
 public:
  explicit Table(ByteSpan bytes = {}) : bytes_(bytes) {}

  [[nodiscard]] std::size_t Size() const { return bytes_.size() / sizeof(Row); }
  Row operator[](std::size_t index) const { return LoadUnaligned<Row>(bytes_.data() + index * sizeof(Row)); }

  /// Visits the rows whose key lies in (after, last]. They are sorted by it.
  template <class Key, class KeyOf, class Visit>
  void ForEachBetween(const Key& after, const Key& last, const KeyOf& key_of, const Visit& visit) const {
    std::size_t low = 0;
    for (std::size_t high = Size(); low < high;) {
      const std::size_t middle = low + (high - low) / 2;
      if (key_of((*this)[middle]) <= after) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    for (; low < Size() && key_of((*this)[low]) <= last; ++low) visit((*this)[low]);
  }

 private:
  ByteSpan bytes_;
};

EdgeRecord Decode(const tgki::Record& record) {
  return {record.logseq, record.edge_id, record.has_edge_type != 0 ? record.edge_type_key : kNoToken,
          (record.flags & tgki::kTombstone) != 0};
}

bool Admits(Direction direction, Role position) {
  return direction != (position == Role::kFrom ? Direction::kIncoming : Direction::kOutgoing);
}

/// Whether the sections lie in order between the header and the footer.
bool IsLaidOut(const tgki::Header& header, const tgki::Footer& footer, std::uint64_t footer_offset) {
  return header.magic == tgki::kMagic && header.version == tgki::kVersion && header.footer_offset == footer_offset &&
         header.record_area_offset >= sizeof header && header.record_area_offset <= footer_offset &&
         footer.filter_bytes == header.record_area_offset - sizeof header &&
         header.record_count <= (footer_offset - header.record_area_offset) / sizeof(tgki::Record) &&
         footer.record_bytes == header.record_count * sizeof(tgki::Record);
}

/// Without a filter that we know, the bytes are empty, and so say yes to all.
ByteSpan XorPayload(ByteSpan filters) {
  if (filters.size() < sizeof(tgki::FilterHeader)) return {};
  const auto header = LoadUnaligned<tgki::FilterHeader>(filters.data());
  const ByteSpan rest = filters.subspan(sizeof header);
  const bool is_known = header.type == tgki::FilterType::kXor && header.version == tgki::kVersion && header.flags == 0;
  return is_known && header.size_bytes <= rest.size() ? rest.first(header.size_bytes) : ByteSpan();
}

std::vector<EdgeRecord> FindByEdge(std::span<const EdgeIndexSegment* const> segments, const EdgeQuery& query,
                                   EndpointsOf endpoints_of) {
  std::vector<EdgeRecord> records;
  for (const EdgeIndexSegment* segment : segments) {
    const std::vector<EdgeRecord> found = segment->Find(query, endpoints_of);
    records.insert(records.end(), found.begin(), found.end());
  }
  std::ranges::stable_sort(records, {}, [](const EdgeRecord& record) { return std::pair(record.edge, record.commit); });
  return records;
}

}  // namespace

class EdgeIndexSegment::Sections {
 public:
  /// `checked` is the header, the filters and the records.
  Sections(std::unique_ptr<const io::Object> object, ByteSpan checked, std::uint64_t checksum)
      : object_(std::move(object)),
        header_(LoadUnaligned<tgki::Header>(checked.data())),
        checksum_(checksum),
        filter_(XorPayload(checked.first(header_.record_area_offset).subspan(sizeof header_))),
        records_(checked.subspan(header_.record_area_offset)) {}

  [[nodiscard]] const tgki::Header& Header() const { return header_; }

  [[nodiscard]] bool MayMatch(const EdgeQuery& query) const {
    if (header_.logseq_min > query.snapshot || header_.logseq_max <= query.after) return false;
    if (query.type && !XorFilterMayContain(filter_, tgki::TypeKey(*query.type))) return false;
    const auto may_be_at = [&](Role position) {
      return Admits(query.direction, position) && XorFilterMayContain(filter_, tgki::NodeKey(*query.node, position));
    };
    return !query.node || may_be_at(Role::kFrom) || may_be_at(Role::kTo);
  }

  /// Visits the records of the query's commits and edge, whatever their type and nodes.
  void ForEachRecord(const EdgeQuery& query, FunctionRef<void(const EdgeRecord&)> visit) const {
    if (query.edge) {
      records_.ForEachBetween(
          std::pair(*query.edge, query.after), std::pair(*query.edge, query.snapshot),
          [](const tgki::Record& record) { return std::pair(record.edge_id, record.logseq); },
          [&](const tgki::Record& record) { visit(Decode(record)); });
      return;
    }
    for (std::size_t i = 0; i < records_.Size(); ++i) {
      const tgki::Record record = records_[i];
      if (query.after < record.logseq && record.logseq <= query.snapshot) visit(Decode(record));
    }
  }

  [[nodiscard]] bool HasReferences() const { return References().Size() > 0; }

  /// Those of ForEachRecord() that are at the query's node. Requires: HasReferences().
  void ForEachRecordAtNode(const EdgeQuery& query, FunctionRef<void(const EdgeRecord&)> visit) const {
    std::optional<std::pair<LogSeq, EntityId>> previous;  // A loop has two references in a row.
    References().ForEachBetween(
        std::pair(*query.node, query.after), std::pair(*query.node, query.snapshot),
        [](const tgki::NodeReference& reference) { return std::pair(reference.node_id, reference.logseq); },
        [&](const tgki::NodeReference& reference) {
          if (!Admits(query.direction, reference.position) || (query.edge && *query.edge != reference.edge_id)) return;
          const std::pair current(reference.logseq, reference.edge_id);
          if (std::exchange(previous, current) == current) return;
          ForEachRecord({.after = reference.logseq - 1, .snapshot = reference.logseq, .edge = reference.edge_id},
                        visit);
        });
  }

 private:
  /// Fetched and checked when a node is first asked for.
  [[nodiscard]] const Table<tgki::NodeReference>& References() const {
    return references_.Get([this] {
      const std::uint64_t offset = header_.record_area_offset + header_.record_count * sizeof(tgki::Record);
      const std::uint64_t size = header_.footer_offset - offset;
      if (size % sizeof(tgki::NodeReference) != sizeof checksum_) return Table<tgki::NodeReference>();
      const ByteSpan section = object_->Fetch(offset, size);
      const ByteSpan rows = section.first(size - sizeof checksum_);
      const bool is_whole = Checksum(rows, checksum_) == LoadUnaligned<std::uint64_t>(&section[rows.size()]);
      return Table<tgki::NodeReference>(is_whole ? rows : ByteSpan());
    });
  }

  std::unique_ptr<const io::Object> object_;
  tgki::Header header_;
  std::uint64_t checksum_;
  ByteSpan filter_;
  Table<tgki::Record> records_;
  Lazy<Table<tgki::NodeReference>> references_;
};

EdgeIndexSegment::EdgeIndexSegment(std::unique_ptr<const Sections> sections) : sections_(std::move(sections)) {}
EdgeIndexSegment::EdgeIndexSegment(EdgeIndexSegment&&) noexcept = default;
EdgeIndexSegment& EdgeIndexSegment::operator=(EdgeIndexSegment&&) noexcept = default;
EdgeIndexSegment::~EdgeIndexSegment() = default;

std::optional<EdgeIndexSegment> EdgeIndexSegment::Open(std::unique_ptr<const io::Object> object) {
  if (object->Size() < sizeof(tgki::Header) + sizeof(tgki::Footer)) return std::nullopt;
  const std::uint64_t footer_offset = object->Size() - sizeof(tgki::Footer);
  const auto footer = LoadUnaligned<tgki::Footer>(object->Fetch(footer_offset, sizeof(tgki::Footer)).data());
  const auto header = LoadUnaligned<tgki::Header>(object->Fetch(0, sizeof(tgki::Header)).data());
  if (!IsLaidOut(header, footer, footer_offset)) return std::nullopt;
  const ByteSpan checked = object->Fetch(0, header.record_area_offset + footer.record_bytes);
  if (Checksum(checked) != footer.checksum) return std::nullopt;
  return EdgeIndexSegment(std::make_unique<const Sections>(std::move(object), checked, footer.checksum));
}

std::uint64_t EdgeIndexSegment::Id() const { return sections_->Header().segment_id; }
LogSeq EdgeIndexSegment::First() const { return sections_->Header().logseq_min; }
LogSeq EdgeIndexSegment::Last() const { return sections_->Header().logseq_max; }

std::vector<EdgeRecord> EdgeIndexSegment::Find(const EdgeQuery& query, EndpointsOf endpoints_of) const {
  std::vector<EdgeRecord> found;
  if (!sections_->MayMatch(query)) return found;
  const auto has_type = [&](const EdgeRecord& record) { return !query.type || *query.type == record.type; };
  const auto is_at_node = [&](const EdgeRecord& record) {
    const auto [sources, targets] = endpoints_of(record);
    return (std::ranges::count(sources, *query.node) > 0 && Admits(query.direction, Role::kFrom)) ||
           (std::ranges::count(targets, *query.node) > 0 && Admits(query.direction, Role::kTo));
  };
  if (query.node && sections_->HasReferences()) {
    sections_->ForEachRecordAtNode(query, [&](const EdgeRecord& record) {
      if (has_type(record)) found.push_back(record);
    });
    return found;
  }
  sections_->ForEachRecord(query, [&](const EdgeRecord& record) {
    if (has_type(record) && (!query.node || is_at_node(record))) found.push_back(record);
  });
  std::ranges::stable_sort(found, {}, &EdgeRecord::commit);
  return found;
}

std::vector<EntityId> LiveEdges(std::span<const EdgeIndexSegment* const> segments, const EdgeQuery& query,
                                EndpointsOf endpoints_of) {
  // A tombstone hides by id alone, even if it names another type, and so did not match.
  const auto is_hidden = [&](const EdgeRecord& record) {
    if (!query.type && !query.node) return false;
    const EdgeQuery since{.after = record.commit - 1, .snapshot = query.snapshot, .edge = record.edge};
    std::vector<EdgeRecord> later = FindByEdge(segments, since, endpoints_of);
    while (!later.empty() && later.back() != record && !later.back().is_tombstone) later.pop_back();
    return !later.empty() && later.back().is_tombstone;
  };
  const std::vector<EdgeRecord> records = FindByEdge(segments, query, endpoints_of);
  std::vector<EntityId> live;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const bool is_last = i + 1 == records.size() || records[i + 1].edge != records[i].edge;
    if (is_last && !records[i].is_tombstone && !is_hidden(records[i])) live.push_back(records[i].edge);
  }
  return live;
}

}  // namespace hedgerow::history
