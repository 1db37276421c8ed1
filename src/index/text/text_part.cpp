#include "index/text/text_part.h"

#include <algorithm>
#include <map>

namespace hedgerow::index {
namespace {

class Sealed final : public TextPart {
 public:
  explicit Sealed(const TextRun::Entries::Layer& layer) : run_(*layer.run), dead_(layer.dead) {}

  [[nodiscard]] Row Rows() const override { return run_.Ids().Size(); }
  [[nodiscard]] EntityId IdOf(Row row) const override { return run_.Ids()[row]; }
  [[nodiscard]] bool IsDead(Row row) const override { return dead_.Has(row); }

  [[nodiscard]] std::optional<std::string_view> KeyFrom(std::string_view key) override {
    const Run& dictionary = run_.Dictionary();
    // A walk mostly wants the key after the last.
    const bool is_next = position_ + 1 < dictionary.Size() && dictionary.KeyAt(position_) < key &&
                         key <= dictionary.KeyAt(position_ + 1);
    position_ = is_next ? position_ + 1 : dictionary.LowerBound(key);
    return position_ < dictionary.Size() ? std::optional(dictionary.KeyAt(position_)) : std::nullopt;
  }

  [[nodiscard]] PostingCursor PostingsOf(Field field, std::string_view term) override {
    const std::string key = TermKey(field, term);
    const bool is_current = position_ < run_.Dictionary().Size() && run_.Dictionary().KeyAt(position_) == key;
    return is_current || KeyFrom(key) == key ? run_.PostingsAt(position_) : PostingCursor();
  }

  [[nodiscard]] storage::PackedInts Lengths(Field field) override { return run_.Lengths(field); }

  [[nodiscard]] FieldTotals Totals(Field field) override {
    FieldTotals totals = run_.Totals(field);
    const storage::PackedInts lengths = run_.Lengths(field);
    dead_.ForEach([&](Row row) { totals.Remove(row < Rows() ? lengths[row] : 0); });
    return totals;
  }

  [[nodiscard]] Row CountHaving(Field field, std::string_view term) override {
    PostingCursor postings = PostingsOf(field, term);
    Row count = postings.Count();
    if (dead_.Count() < count) {
      dead_.ForEach([&](Row row) { count -= postings.Seek(row) == row ? 1 : 0; });
    } else {
      for (Row row = 0; (row = postings.Seek(row)) != kNoRow; ++row) count -= dead_.Has(row) ? 1 : 0;
    }
    return count;
  }

 private:
  const TextRun& run_;
  const DeadRows& dead_;
  std::uint64_t position_ = 0;  // In the dictionary, of the last key that was found.
};

/// Packs the lists that a query asks for as a run would have them.
class Fresh final : public TextPart {
 public:
  Fresh(const TextRun::Entries& entries, const PersistentSet<FreshPosting>& postings) : postings_(postings) {
    entries.ForEachFresh([this](EntityId id, const Document& document) {
      ids_.push_back(id);
      documents_.push_back(&document);
    });
  }

  [[nodiscard]] Row Rows() const override { return static_cast<Row>(ids_.size()); }
  [[nodiscard]] EntityId IdOf(Row row) const override { return ids_[row]; }
  [[nodiscard]] bool IsDead(Row /*row*/) const override { return false; }

  [[nodiscard]] std::optional<std::string_view> KeyFrom(std::string_view key) override {
    const FreshPosting* found = postings_.LowerBound(key);
    return found != nullptr ? std::optional<std::string_view>(found->key) : std::nullopt;
  }

  [[nodiscard]] PostingCursor PostingsOf(Field field, std::string_view term) override {
    const auto [entry, is_new] = lists_.try_emplace(TermKey(field, term));
    if (is_new) Pack(entry->first, Lengths(field), entry->second);
    return {entry->second.View(), Rows(), "memory"};
  }

  [[nodiscard]] storage::PackedInts Lengths(Field field) override {
    std::vector<std::uint64_t>& lengths = lengths_[field];
    while (lengths.size() < documents_.size()) lengths.push_back(documents_[lengths.size()]->Length(field));
    return storage::PackedInts::Over(lengths.data());
  }

  [[nodiscard]] FieldTotals Totals(Field field) override {
    FieldTotals totals;
    const storage::PackedInts lengths = Lengths(field);
    for (Row row = 0; row < Rows(); ++row) totals.Add(lengths[row]);
    return totals;
  }

  [[nodiscard]] Row CountHaving(Field field, std::string_view term) override { return PostingsOf(field, term).Count(); }

 private:
  void Pack(std::string_view key, storage::PackedInts lengths, ByteWriter& out) const {
    PostingWriter writer;
    postings_.ForEachFrom(key, [&](const FreshPosting& posting) {
      if (posting.key != key) return false;
      const auto row = static_cast<Row>(std::ranges::lower_bound(ids_, posting.id) - ids_.begin());
      writer.Add(row, posting.positions, static_cast<std::uint32_t>(lengths[row]));
      return true;
    });
    writer.Finish(out);
    out.Fixed(std::uint64_t{0});  // A cursor reads past the end.
  }

  const PersistentSet<FreshPosting>& postings_;
  std::vector<EntityId> ids_;
  std::vector<const Document*> documents_;
  std::map<Field, std::vector<std::uint64_t>> lengths_;
  std::map<std::string, ByteWriter> lists_;
};

}  // namespace

std::unique_ptr<TextPart> SealedPart(const TextRun::Entries::Layer& layer) { return std::make_unique<Sealed>(layer); }

std::unique_ptr<TextPart> FreshPart(const TextRun::Entries& entries, const PersistentSet<FreshPosting>& postings) {
  return std::make_unique<Fresh>(entries, postings);
}

}  // namespace hedgerow::index
