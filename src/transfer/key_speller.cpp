#include "transfer/key_speller.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>

#include "transfer/escaped_name.h"
#include "transfer/header.h"

namespace hedgerow::transfer {
namespace {

template <class Visit>
void ForEachCharacter(std::string_view text, const Visit& visit) {
  while (!text.empty()) {
    utf8proc_int32_t character = 0;
    const auto size =
        utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &character);
    if (size <= 0) return;
    visit(character);
    text.remove_prefix(static_cast<std::size_t>(size));
  }
}

std::string LowerCase(std::string_view text) {
  std::string lower;
  ForEachCharacter(text, [&](utf8proc_int32_t character) {
    std::array<utf8proc_uint8_t, 4> bytes{};
    lower.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(utf8proc_tolower(character), bytes.data()));
  });
  return lower;
}

std::string LettersOf(std::string_view key) {
  std::string letters = LowerCase(key);
  std::erase(letters, ' ');
  return letters;
}

/// How a row of names uses letter case.
struct CaseStyle {
  void Add(std::string_view name) {
    bool has_letter = false;
    bool follows_lower = false;
    ForEachCharacter(name, [&](utf8proc_int32_t character) {
      const bool is_upper = utf8proc_isupper(character) != 0;
      const bool is_lower = utf8proc_islower(character) != 0;
      if (!has_letter && (is_upper || is_lower)) ++(is_upper ? capitalised : uncapitalised);
      has_letter |= is_upper || is_lower;
      has_lower |= is_lower;
      has_hump |= is_upper && follows_lower;
      follows_lower = is_lower;
    });
  }

  int capitalised = 0;
  int uncapitalised = 0;
  bool has_lower = false;
  bool has_hump = false;
};

}  // namespace

KeySpeller::KeySpeller(const graph::Snapshot& graph, bool keeps_case) : keeps_case_(keeps_case) {
  std::set<Token> keys;
  for (const EntityKind kind : kBothKinds) {
    for (GroupNumber number = 0; number < graph.GroupEnd(kind); ++number) {
      const graph::Group* group = graph.FindGroup(kind, number);
      if (group == nullptr) continue;
      for (const auto& piece : group->Sealed().AllPieces().rows)
        keys.insert(piece->Keys().begin(), piece->Keys().end());
    }
  }
  for (const graph::IndexDefinition* index : graph.IndexDefinitions())
    keys.insert(index->keys.begin(), index->keys.end());
  for (const Token key : keys) Learn(std::string(graph.Tokens().Name(key)));
}

void KeySpeller::Learn(const std::string& key) {
  if (known_.insert(key).second) by_letters_.try_emplace(LettersOf(key), key);
}

std::string KeySpeller::Respell(const std::string& key, bool lowers) const {
  if (known_.contains(key)) return key;
  if (const auto known = by_letters_.find(LettersOf(key)); known != by_letters_.end()) return known->second;
  return lowers ? LowerCase(key) : key;
}

std::vector<std::string> KeySpeller::KeysOf(const TableSource& reader, std::vector<std::string>& notes) {
  const std::vector<Column>& columns = reader.Columns();
  std::vector<std::string> keys;
  CaseStyle style;
  for (const Column& column : columns) {
    keys.push_back(UnescapeName(column.key));
    if (!column.header.starts_with(':') && !column.header.starts_with('~')) style.Add(column.header);
  }
  const bool is_typed_by_hand = reader.Format() == SourceFormat::kCsv && (HasPlainHeader(columns) || !style.has_lower);
  const bool lowers = style.capitalised > style.uncapitalised && !style.has_hump;
  std::string changes;
  for (std::size_t i = 0; i < keys.size() && is_typed_by_hand && !keeps_case_; ++i) {
    if (keys[i].empty() || IsEscapedName(columns[i].key)) continue;
    const std::string key = Respell(keys[i], lowers);
    if (std::ranges::count(keys, key) > 0) continue;
    changes += fmt::format("{}{} as {}", changes.empty() ? "" : ", ", Excerpt(keys[i]), Excerpt(key));
    keys[i] = key;
  }
  if (!changes.empty()) {
    notes.push_back(Describe({reader.PathOf(0)}, "stored " + changes + "; --keep-header-case keeps names as written"));
  }
  for (const std::string& key : keys) Learn(key);
  return keys;
}

}  // namespace hedgerow::transfer
