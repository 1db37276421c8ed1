#include "index/text/text_index.h"

namespace hedgerow::index {

void TextIndex::Put(EntityId id, Document document) {
  if (document.Terms().empty()) return Erase(id);
  ForgetFreshTerms(id);
  entries_.Put(id, std::move(document));
  const Document& stored = *entries_.FindFresh(id);
  for (const Document::Term& term : stored.Terms()) fresh_postings_.Insert({term.key, id, stored.PositionsOf(term)});
}

void TextIndex::Erase(EntityId id) {
  ForgetFreshTerms(id);
  entries_.Erase(id);
}

void TextIndex::Attach(const storage::Sealed<TextRun>& run) {
  for (Row row = 0; entries_.FreshCount() > 0 && row < run->Ids().Size(); ++row) ForgetFreshTerms(run->Ids()[row]);
  entries_.Attach(run);
}

void TextIndex::ForgetFreshTerms(EntityId id) {
  const Document* document = entries_.FindFresh(id);
  if (document == nullptr) return;
  for (const Document::Term& term : document->Terms()) fresh_postings_.Erase({term.key, id});
}

std::vector<std::unique_ptr<TextPart>> TextIndex::Parts() const {
  std::vector<std::unique_ptr<TextPart>> parts;
  for (const Entries::Layer& layer : entries_.Runs()) parts.push_back(SealedPart(layer));
  if (entries_.FreshCount() > 0) parts.push_back(FreshPart(entries_, fresh_postings_));
  return parts;
}

std::vector<TextMatch> TextIndex::Search(const TextQuery& query, std::size_t count, const Interrupt& interrupt) const {
  return SearchText(Parts(), query, count, interrupt);
}

void TextIndex::FindAll(const TextQuery& query, const Interrupt& interrupt, std::vector<EntityId>& found) const {
  FindText(Parts(), query, interrupt, found);
}

FieldTotals TextIndex::Totals(Field field) const {
  FieldTotals totals;
  for (const auto& part : Parts()) totals += part->Totals(field);
  return totals;
}

std::uint64_t TextIndex::CountHaving(Field field, std::string_view term) const {
  std::uint64_t count = 0;
  for (const auto& part : Parts()) count += part->CountHaving(field, term);
  return count;
}

TextIndex TextIndex::Seal(storage::SegmentWriter& segment, const Interrupt& interrupt, std::size_t most_kept) const {
  const auto write = [&](std::span<const Entries::Layer> folded, std::span<const Entries::Survivor> survivors) {
    return TextRun::Write(fields_, folded, survivors, segment, interrupt);
  };
  return TextIndex(fields_, entries_.Seal(write, most_kept));
}

}  // namespace hedgerow::index
