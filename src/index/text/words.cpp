#include "index/text/words.h"

#include <utf8proc.h>

#include <array>
#include <cstdint>

#include "index/text/utf8.h"

namespace hedgerow::index {
namespace {

/// What a character means for word boundaries.
enum class Role : std::uint8_t {
  kOther,
  kSpace,
  kLetter,
  kDigit,
  kKatakana,
  kIdeograph,  // Or hiragana.
  kEmoji,
  kConnector,  // Such as _
  kMark,       // It belongs to the character before it.
  kAmidLetters,
  kAmidDigits,
  kAmidEither,
};

bool IsWithin(char32_t character, char32_t first, char32_t last) { return character >= first && character <= last; }
bool IsAmong(char32_t character, std::u32string_view set) { return set.find(character) != std::u32string_view::npos; }

bool IsHangul(char32_t character) {
  return IsWithin(character, 0xAC00, 0xD7FF) || IsWithin(character, 0x1100, 0x11FF) ||
         IsWithin(character, 0x3131, 0x318E);
}

Role RoleOfLetter(char32_t character) {
  if (IsWithin(character, 0x30A0, 0x30FF) || IsWithin(character, 0x31F0, 0x31FF) ||
      IsWithin(character, 0xFF66, 0xFF9F)) {
    return Role::kKatakana;
  }
  const bool is_ideograph = IsWithin(character, 0x3005, 0x309F) || IsWithin(character, 0x3400, 0x9FFF) ||
                            IsWithin(character, 0xF900, 0xFAFF) || IsWithin(character, 0x20000, 0x3FFFF);
  return is_ideograph ? Role::kIdeograph : Role::kLetter;
}

Role LookUpRole(char32_t character) {
  constexpr char32_t kZeroWidthSpace = 0x200B;
  if (IsAmong(character, U":\u00B7\u0387\u05F4\u2027\uFE13\uFE55\uFF1A")) return Role::kAmidLetters;
  if (IsAmong(character, U",;\u037E\u0589\u060C\u060D\u066C\u07F8\u2044\uFE50\uFE54\uFF0C\uFF1B"))
    return Role::kAmidDigits;
  if (IsAmong(character, U".'\u2018\u2019\u2024\uFE52\uFF07\uFF0E")) return Role::kAmidEither;
  if (IsWithin(character, '\t', '\r')) return Role::kSpace;
  const utf8proc_property_t& property = *utf8proc_get_property(static_cast<utf8proc_int32_t>(character));
  if (property.boundclass == UTF8PROC_BOUNDCLASS_EXTENDED_PICTOGRAPHIC) return Role::kEmoji;
  switch (property.category) {
    case UTF8PROC_CATEGORY_LU:
    case UTF8PROC_CATEGORY_LL:
    case UTF8PROC_CATEGORY_LT:
    case UTF8PROC_CATEGORY_LM:
    case UTF8PROC_CATEGORY_LO:
    case UTF8PROC_CATEGORY_NL:
      return RoleOfLetter(character);
    case UTF8PROC_CATEGORY_ND:
      return Role::kDigit;
    case UTF8PROC_CATEGORY_PC:
      return Role::kConnector;
    case UTF8PROC_CATEGORY_MN:
    case UTF8PROC_CATEGORY_MC:
    case UTF8PROC_CATEGORY_ME:
    case UTF8PROC_CATEGORY_CF:
      return character == kZeroWidthSpace ? Role::kOther : Role::kMark;
    case UTF8PROC_CATEGORY_ZS:
    case UTF8PROC_CATEGORY_ZL:
    case UTF8PROC_CATEGORY_ZP:
      return Role::kSpace;
    default:
      return Role::kOther;
  }
}

Role RoleOf(char32_t character) {
  static const std::array kAscii = [] {
    std::array<Role, 0x80> roles{};
    for (char32_t ascii = 0; ascii < roles.size(); ++ascii) roles[ascii] = LookUpRole(ascii);
    return roles;
  }();
  return character < kAscii.size() ? kAscii[character] : LookUpRole(character);
}

/// A character with its marks. Past the end of the text it is empty.
struct Unit {
  Unit(std::string_view text, std::size_t at) : begin(at), end(at) {
    if (at == text.size()) return;
    character = ReadCharacter(text, end);
    role = RoleOf(character);
    // No mark is ASCII.
    for (std::size_t next = end; role != Role::kSpace && next < text.size() && (text[next] & 0x80) != 0 &&
                                 RoleOf(ReadCharacter(text, next)) == Role::kMark;) {
      end = next;
    }
  }

  [[nodiscard]] bool IsAlphanumeric() const { return role == Role::kLetter || role == Role::kDigit; }
  [[nodiscard]] bool IsSpelled() const { return IsAlphanumeric() || role == Role::kKatakana; }
  [[nodiscard]] bool IsEastAsian() const {
    return role == Role::kIdeograph || role == Role::kKatakana || IsHangul(character);
  }

  std::size_t begin;
  std::size_t end;
  char32_t character = 0;
  Role role = Role::kOther;
};

bool Join(const Unit& left, const Unit& right) {
  if (left.role == Role::kConnector) return right.IsSpelled() || right.role == Role::kConnector;
  if (right.role == Role::kConnector) return left.IsSpelled();
  return left.role == Role::kKatakana ? right.role == Role::kKatakana : left.IsAlphanumeric() && right.IsAlphanumeric();
}

bool MayStandAmid(Role middle, Role sides) {
  if (sides == Role::kLetter) return middle == Role::kAmidLetters || middle == Role::kAmidEither;
  return sides == Role::kDigit && (middle == Role::kAmidDigits || middle == Role::kAmidEither);
}

/// Visits the word that starts with `last`, if one does, and returns where it ends.
std::size_t ReadWord(std::string_view text, Unit last, bool ends_at_east_asian, VisitWord visit) {
  const std::size_t begin = last.begin;
  bool is_word = last.IsSpelled() || last.role == Role::kIdeograph || last.role == Role::kEmoji;
  while (last.IsSpelled() || last.role == Role::kConnector) {
    Unit next(text, last.end);
    if (MayStandAmid(next.role, last.role)) {
      next = Unit(text, next.end);
      if (next.role != last.role) break;
    }
    if (!Join(last, next) || (ends_at_east_asian && next.IsEastAsian())) break;
    last = next;
    is_word |= last.IsSpelled();
  }
  if (is_word) visit(text.substr(begin, last.end - begin));
  return last.end;
}

std::size_t ReadBigrams(std::string_view text, Unit last, VisitWord visit) {
  const std::size_t begin = last.begin;
  for (Unit next(text, last.end); next.IsEastAsian(); next = Unit(text, last.end)) {
    visit(text.substr(last.begin, next.end - last.begin));
    last = next;
  }
  if (last.begin == begin) visit(text.substr(begin, last.end - begin));
  return last.end;
}

void SplitStretches(std::string_view text, FunctionRef<bool(Role)> belongs, VisitWord visit) {
  std::size_t begin = 0;
  for (Unit unit(text, 0); unit.begin < text.size(); unit = Unit(text, unit.end)) {
    if (belongs(unit.role)) continue;
    if (unit.begin > begin) visit(text.substr(begin, unit.begin - begin));
    begin = unit.end;
  }
  if (begin < text.size()) visit(text.substr(begin));
}

}  // namespace

void SplitWords(std::string_view text, VisitWord visit) {
  for (std::size_t at = 0; at < text.size();) at = ReadWord(text, Unit(text, at), false, visit);
}

void SplitWordsAndBigrams(std::string_view text, VisitWord visit) {
  for (std::size_t at = 0; at < text.size();) {
    const Unit first(text, at);
    at = first.IsEastAsian() ? ReadBigrams(text, first, visit) : ReadWord(text, first, true, visit);
  }
}

void SplitLetters(std::string_view text, VisitWord visit) {
  const auto is_letter = [](Role role) {
    return role == Role::kLetter || role == Role::kKatakana || role == Role::kIdeograph;
  };
  SplitStretches(text, is_letter, visit);
}

void SplitAtSpaces(std::string_view text, VisitWord visit) {
  SplitStretches(text, [](Role role) { return role != Role::kSpace; }, visit);
}

void SplitNowhere(std::string_view text, VisitWord visit) { visit(text); }

}  // namespace hedgerow::index
