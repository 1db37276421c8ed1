#pragma once

#include <vector>

#include "index/text/text_search.h"

namespace hedgerow::index {

/// A full-text index: finds and ranks entities by their terms. Scores depend on its documents alone, and not on how
/// they lie in runs. Copies share structure.
class TextIndex {
 public:
  using Entries = TextRun::Entries;

  /// Requires: no entry is fresh.
  explicit TextIndex(std::size_t fields, Entries entries = {}) : fields_(fields), entries_(std::move(entries)) {}

  [[nodiscard]] const Entries& GetEntries() const { return entries_; }

  /// Replaces any that the entity has. A document with no terms is no entry.
  void Put(EntityId id, Document document);
  void Erase(EntityId id);
  /// As Layers::Attach().
  void Attach(const storage::Sealed<TextRun>& run);

  /// The `count` best matches, best first.
  [[nodiscard]] std::vector<TextMatch> Search(const TextQuery& query, std::size_t count,
                                              const Interrupt& interrupt) const;
  /// Appends all that match, in no order.
  void FindAll(const TextQuery& query, const Interrupt& interrupt, std::vector<EntityId>& found) const;

  /// What BM25 needs to know of the documents.
  [[nodiscard]] FieldTotals Totals(Field field) const;
  [[nodiscard]] std::uint64_t CountHaving(Field field, std::string_view term) const;

  /// As Layers::Seal().
  [[nodiscard]] TextIndex Seal(storage::SegmentWriter& segment, const Interrupt& interrupt,
                               std::size_t most_kept = SIZE_MAX) const;

 private:
  void ForgetFreshTerms(EntityId id);
  [[nodiscard]] std::vector<std::unique_ptr<TextPart>> Parts() const;

  std::size_t fields_;
  Entries entries_;
  PersistentSet<FreshPosting> fresh_postings_;
};

}  // namespace hedgerow::index
