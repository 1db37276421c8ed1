#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/interrupt.h"
#include "index/layers.h"
#include "index/run.h"
#include "index/text/bm25.h"
#include "index/text/document.h"
#include "index/text/postings.h"

namespace hedgerow::index {

/// A sealed inverted index: for each term, the rows that have it. Thread-safe.
class TextRun {
 public:
  using Entries = Layers<TextRun, Document>;

  /// As Layers::WriteRun. Old rows are copied list by list, so their text is not needed.
  [[nodiscard]] static storage::Location Write(std::size_t fields, std::span<const Entries::Layer> folded,
                                               std::span<const Entries::Survivor> survivors,
                                               storage::SegmentWriter& segment, const Interrupt& interrupt);

  explicit TextRun(const storage::Location& location);

  [[nodiscard]] const RunIds& Ids() const noexcept { return ids_; }

  /// Its keys are those of TermKey().
  [[nodiscard]] const Run& Dictionary() const { return dictionary_; }
  [[nodiscard]] PostingCursor PostingsAt(std::uint64_t dictionary_position) const;

  /// By row.
  [[nodiscard]] const storage::PackedInts& Lengths(Field field) const { return FieldAt(field).lengths; }
  [[nodiscard]] const FieldTotals& Totals(Field field) const { return FieldAt(field).totals; }

 private:
  struct FieldColumn {
    FieldTotals totals;
    storage::PackedInts lengths;
  };

  TextRun(std::shared_ptr<const storage::Segment> segment, ByteReader in);
  [[nodiscard]] const FieldColumn& FieldAt(Field field) const;

  // In the order of the directory.
  std::shared_ptr<const storage::Segment> segment_;
  RunIds ids_;
  std::vector<FieldColumn> fields_;
  Run dictionary_;  // In place of an id, it has the offset of the term's postings.
};

}  // namespace hedgerow::index
