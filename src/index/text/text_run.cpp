#include "index/text/text_run.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace hedgerow::index {
namespace {

using Layer = TextRun::Entries::Layer;
using Survivor = TextRun::Entries::Survivor;
using ListSize = std::uint32_t;

/// Posting lists are appended to the segment in batches of about this size.
constexpr std::size_t kBatchBytes = 1 << 20;

Field FieldOf(std::string_view key) {
  return static_cast<Field>(static_cast<unsigned char>(key[0]) << 8 | static_cast<unsigned char>(key[1]));
}

/// Writes posting lists, and the dictionary that finds them.
class ListWriter {
 public:
  explicit ListWriter(storage::SegmentWriter& segment) : segment_(segment), dictionary_(segment) {}

  /// Requires: keys ascend, and outlive this.
  void Add(std::string_view key, PostingWriter& postings) {
    list_.Clear();
    postings.Finish(list_);
    pending_.emplace_back(key, batch_.Size());
    batch_.Fixed(static_cast<ListSize>(list_.Size()));
    batch_.Raw(list_.View());
    if (batch_.Size() >= kBatchBytes) Flush();
  }

  storage::Extent Finish() {
    Flush();
    const auto dictionary = dictionary_.Finish();
    // Every document has a term, unless an old run is damaged.
    if (!dictionary) ByteReader({}, "a full-text index").Fail("its documents have no terms");
    return dictionary->directory;
  }

 private:
  void Flush() {
    const std::uint64_t start = segment_.Append(batch_.View()).offset;
    for (const auto& [key, offset] : pending_) dictionary_.Add(key, start + offset);
    pending_.clear();
    batch_.Clear();
  }

  storage::SegmentWriter& segment_;
  RunWriter dictionary_;
  ByteWriter list_;
  ByteWriter batch_;
  std::vector<std::pair<std::string_view, std::uint64_t>> pending_;
};

/// Merges the terms of old runs and of fresh documents, in the order of their keys.
class Inverter {
 public:
  Inverter(std::size_t fields, std::span<const Layer> folded, std::span<const Survivor> survivors)
      : lengths_(fields, std::vector<std::uint64_t>(survivors.size())) {
    for (const Layer& layer : folded) old_.push_back({&*layer.run, std::vector<Row>(layer.run->Ids().Size(), kNoRow)});
    absl::flat_hash_map<std::string_view, std::vector<Posting>> inverted;
    for (Row row = 0; row < survivors.size(); ++row) {
      const auto& [id, document, layer, old_row] = survivors[row];
      for (std::size_t i = 0; i < fields; ++i) {
        const auto field = static_cast<Field>(i);
        lengths_[i][row] = document != nullptr ? document->Length(field) : old_[layer].run->Lengths(field)[old_row];
      }
      if (document == nullptr) {
        old_[layer].new_rows[old_row] = row;
        continue;
      }
      for (const Document::Term& term : document->Terms())
        inverted[term.key].push_back({row, document->PositionsOf(term)});
    }
    for (auto& [key, postings] : inverted) fresh_.push_back({key, std::move(postings)});
    std::ranges::sort(fresh_, std::greater{}, &FreshTerm::key);
  }

  [[nodiscard]] const std::vector<std::vector<std::uint64_t>>& Lengths() const { return lengths_; }

  [[nodiscard]] std::optional<std::string_view> NextKey() const {
    std::optional<std::string_view> least;
    if (!fresh_.empty()) least = fresh_.back().key;
    for (const OldRun& old : old_) {
      if (const auto key = old.Key(); key && (!least || *key < *least)) least = key;
    }
    return least;
  }

  /// Requires: it is the next key.
  void Take(std::string_view key, PostingWriter& out) {
    std::vector<OldList> lists;
    for (OldRun& old : old_) {
      if (old.Key() != key) continue;
      lists.push_back({old.run->PostingsAt(old.position++), &old.new_rows});
      lists.back().Advance();
    }
    const std::vector<std::uint64_t>& lengths = LengthsFor(key);
    const auto add = [&](Row row, std::span<const std::uint32_t> positions) {
      out.Add(row, positions, static_cast<std::uint32_t>(lengths[row]));
    };
    const auto add_old_below = [&](Row end) {
      while (!lists.empty()) {
        OldList& first = *std::ranges::min_element(lists, {}, &OldList::new_row);
        if (first.new_row >= end) return;
        first.cursor.ReadPositions(positions_);
        add(first.new_row, positions_);
        first.Advance();
      }
    };
    if (!fresh_.empty() && fresh_.back().key == key) {
      for (const Posting& posting : fresh_.back().postings) {
        add_old_below(posting.row);
        add(posting.row, posting.positions);
      }
      fresh_.pop_back();
    }
    add_old_below(kNoRow);
  }

 private:
  struct Posting {
    Row row;
    std::span<const std::uint32_t> positions;
  };
  struct FreshTerm {
    std::string_view key;
    std::vector<Posting> postings;
  };
  struct OldRun {
    [[nodiscard]] std::optional<std::string_view> Key() const {
      return position < run->Dictionary().Size() ? std::optional(run->Dictionary().KeyAt(position)) : std::nullopt;
    }

    const TextRun* run;
    std::vector<Row> new_rows;  // kNoRow for the dead.
    std::uint64_t position = 0;
  };
  struct OldList {
    /// Goes to the next live row.
    void Advance() {
      for (new_row = kNoRow; new_row == kNoRow && (next = cursor.Seek(next)) != kNoRow;) new_row = (*new_rows)[next++];
    }

    PostingCursor cursor;
    const std::vector<Row>* new_rows;
    Row next = 0;
    Row new_row = kNoRow;
  };

  [[nodiscard]] const std::vector<std::uint64_t>& LengthsFor(std::string_view key) const {
    if (key.size() < sizeof(Field) || FieldOf(key) >= lengths_.size()) {
      ByteReader({}, "a full-text index").Fail("a term is in no field");
    }
    return lengths_[FieldOf(key)];
  }

  std::vector<std::vector<std::uint64_t>> lengths_;  // By field and new row.
  std::vector<OldRun> old_;
  std::vector<FreshTerm> fresh_;  // The next is last.
  std::vector<std::uint32_t> positions_;
};

}  // namespace

storage::Location TextRun::Write(std::size_t fields, std::span<const Layer> folded, std::span<const Survivor> survivors,
                                 storage::SegmentWriter& segment, const Interrupt& interrupt) {
  ByteWriter directory;
  std::vector<EntityId> ids(survivors.size());
  std::ranges::transform(survivors, ids.begin(), &Survivor::id);
  RunIds::Write(ids, segment, directory);

  Inverter inverter(fields, folded, survivors);
  directory.Sequence(inverter.Lengths(), [&](const std::vector<std::uint64_t>& lengths) {
    FieldTotals totals;
    for (const std::uint64_t length : lengths) totals.Add(length);
    directory.Number(totals.rows);
    directory.Number(totals.terms);
    storage::PackedLayout::Write(lengths, segment).Encode(directory);
  });

  ListWriter lists(segment);
  PostingWriter postings;
  while (const std::optional<std::string_view> key = inverter.NextKey()) {
    interrupt.Check();
    inverter.Take(*key, postings);
    if (!postings.IsEmpty()) lists.Add(*key, postings);
  }
  lists.Finish().Encode(directory);
  return segment.AppendDirectory(directory);
}

TextRun::TextRun(const storage::Location& location)
    : TextRun(location.segment, location.segment->Read(location.directory)) {}

TextRun::TextRun(std::shared_ptr<const storage::Segment> segment, ByteReader in)
    : segment_(std::move(segment)),
      ids_(*segment_, in),
      fields_(in.Sequence([&] {
        return FieldColumn{FieldTotals{in.Number(), in.Number()},
                           storage::PackedLayout::Decode(in).Pin(*segment_, ids_.Size())};
      })),
      dictionary_({segment_, storage::Extent::Decode(in)}) {}

const TextRun::FieldColumn& TextRun::FieldAt(Field field) const {
  if (field >= fields_.size()) segment_->Fail(0, "a full-text index lacks a field");
  return fields_[field];
}

PostingCursor TextRun::PostingsAt(std::uint64_t dictionary_position) const {
  const std::uint64_t offset = dictionary_.IdAt(dictionary_position);
  const auto size = segment_->Read({offset, sizeof(ListSize)}).Fixed<ListSize>();
  return {segment_->Pin({offset + sizeof(ListSize), size}), ids_.Size(), segment_->Path()};
}

}  // namespace hedgerow::index
