#pragma once

#include <memory>
#include <optional>
#include <string>
#include <tuple>

#include "base/persistent_set.h"
#include "index/text/text_run.h"

namespace hedgerow::index {

/// Says that a fresh document has a term.
struct FreshPosting {
  bool operator<(const FreshPosting& other) const { return std::tie(key, id) < std::tie(other.key, other.id); }
  bool operator<(std::string_view other_key) const { return key < other_key; }

  std::string key;
  EntityId id;
  std::span<const std::uint32_t> positions;  ///< In the document. They are not compared, since a set may outlive them.
};

/// A run or the fresh documents, as one query sees them. What it returns lives as long as it does.
class TextPart {
 public:
  virtual ~TextPart() = default;

  [[nodiscard]] virtual Row Rows() const = 0;
  [[nodiscard]] virtual EntityId IdOf(Row row) const = 0;
  [[nodiscard]] virtual bool IsDead(Row row) const = 0;

  /// The least key that is not below `key`.
  [[nodiscard]] virtual std::optional<std::string_view> KeyFrom(std::string_view key) = 0;
  [[nodiscard]] virtual PostingCursor PostingsOf(Field field, std::string_view term) = 0;
  /// By row.
  [[nodiscard]] virtual storage::PackedInts Lengths(Field field) = 0;

  /// These two leave out dead rows, so that scores do not depend on when runs were merged.
  [[nodiscard]] virtual FieldTotals Totals(Field field) = 0;
  [[nodiscard]] virtual Row CountHaving(Field field, std::string_view term) = 0;
};

/// The arguments must outlive the part.
[[nodiscard]] std::unique_ptr<TextPart> SealedPart(const TextRun::Entries::Layer& layer);
[[nodiscard]] std::unique_ptr<TextPart> FreshPart(const TextRun::Entries& entries,
                                                  const PersistentSet<FreshPosting>& postings);

}  // namespace hedgerow::index
