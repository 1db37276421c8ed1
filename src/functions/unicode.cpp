// The string functions that go by Unicode's tables: letter case and normal forms.
#include <utf8proc.h>

#include <iterator>
#include <vector>

#include "base/error.h"
#include "functions/family.h"
#include "functions/text.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

bool IsAscii(std::string_view text) {
  return std::ranges::all_of(text, [](char byte) { return static_cast<unsigned char>(byte) < 0x80; });
}

/// A letter with no capital of its own, such as ß or ﬁ, becomes the capitals of the letters that it folds to.
void AppendUpper(std::int32_t c, std::string& out) {
  std::array<std::int32_t, 4> folded{};
  const auto count = utf8proc_decompose_char(c, folded.data(), std::ssize(folded), UTF8PROC_CASEFOLD, nullptr);
  if (count < 2 || utf8proc_category(c) == UTF8PROC_CATEGORY_LU) return AppendCodePoint(utf8proc_toupper(c), out);
  for (const std::int32_t letter : std::span(folded).first(static_cast<std::size_t>(count))) {
    AppendCodePoint(utf8proc_toupper(letter), out);
  }
}

Value ToUpper(Arguments arguments, const CallContext& context) {
  context.CheckRoomFor(arguments[0].AsString().size());
  std::string upper;
  for (std::string_view rest = arguments[0].AsString(); !rest.empty();) {
    const auto [c, bytes] = FirstCodePoint(rest);
    rest.remove_prefix(bytes);
    if (c < 0x80) {
      upper += UpperAscii(static_cast<char>(c));
    } else {
      AppendUpper(c, upper);
    }
  }
  return upper;
}

bool IsCased(std::int32_t c) { return utf8proc_tolower(c) != utf8proc_toupper(c) || utf8proc_islower(c) != 0; }

/// Letters, marks, digits, and the stops and apostrophes that may stand between them.
bool IsInWord(std::int32_t c) {
  if (c == '.' || c == '\'') return true;
  return utf8proc_category(c) >= UTF8PROC_CATEGORY_LU && utf8proc_category(c) <= UTF8PROC_CATEGORY_NO;
}

/// Whether the word that `text` goes on with has a letter with case.
bool ContinuesCased(std::string_view text) {
  while (!text.empty()) {
    const auto [c, bytes] = FirstCodePoint(text);
    if (IsCased(c) || !IsInWord(c)) return IsCased(c);
    text.remove_prefix(bytes);
  }
  return false;
}

Value ToLower(Arguments arguments, const CallContext& context) {
  constexpr std::int32_t kCapitalSigma = 0x3A3;
  constexpr std::int32_t kCapitalDottedI = 0x130;
  context.CheckRoomFor(arguments[0].AsString().size());
  std::string lower;
  if (const std::string_view text = arguments[0].AsString(); IsAscii(text)) {
    std::ranges::transform(text, std::back_inserter(lower), LowerAscii);
    return lower;
  }
  bool follows_cased = false;
  for (std::string_view rest = arguments[0].AsString(); !rest.empty();) {
    const auto [c, bytes] = FirstCodePoint(rest);
    rest.remove_prefix(bytes);
    if (c == kCapitalSigma && follows_cased && !ContinuesCased(rest)) {
      lower += "ς";
    } else if (c == kCapitalDottedI) {
      lower += "i\u0307";
    } else {
      AppendCodePoint(utf8proc_tolower(c), lower);
    }
    follows_cased = IsCased(c) || (follows_cased && IsInWord(c));
  }
  return lower;
}

utf8proc_option_t OptionsFor(std::string_view form) {
  if (form != "NFC" && form != "NFD" && form != "NFKC" && form != "NFKD") {
    Throw(ErrorCode::kArgument, "Unknown normal form '{}'. Valid values are NFC, NFD, NFKC and NFKD", form);
  }
  return static_cast<utf8proc_option_t>(UTF8PROC_STABLE |
                                        (form.ends_with('C') ? UTF8PROC_COMPOSE : UTF8PROC_DECOMPOSE) |
                                        (form.starts_with("NFK") ? UTF8PROC_COMPAT : 0));
}

Value Normalize(Arguments arguments, const CallContext& context) {
  const utf8proc_option_t options = OptionsFor(arguments.size() > 1 ? arguments[1].AsString() : "NFC");
  const std::string_view text = arguments[0].AsString();
  if (IsAscii(text)) return arguments[0];
  const auto decompose = [&](std::span<std::int32_t> out) {
    const auto count = utf8proc_decompose(reinterpret_cast<const std::uint8_t*>(text.data()), std::ssize(text),
                                          out.data(), std::ssize(out), options);
    if (count < 0) Throw(ErrorCode::kArgument, "Cannot normalize this text: {}", utf8proc_errmsg(count));
    return static_cast<std::size_t>(count);
  };
  const std::size_t count = decompose({});
  context.CheckRoomFor(count * sizeof(std::int32_t));
  std::vector<std::int32_t> code_points(count);
  decompose(code_points);
  code_points.resize(
      static_cast<std::size_t>(utf8proc_normalize_utf32(code_points.data(), std::ssize(code_points), options)));
  std::string normal;
  for (const std::int32_t c : code_points) AppendCodePoint(c, normal);
  return normal;
}

Value IsNormalized(Arguments operands, const CallContext& context) {
  return operands[0].Is(ValueKind::kString) ? Value(Normalize(operands, context) == operands[0]) : Value();
}

constexpr std::array kTable = {
    Define<ToUpper>("toUpper", {{kString}, kString}),
    Define<ToUpper>("upper", {{kString}, kString}),
    Define<ToLower>("toLower", {{kString}, kString}),
    Define<ToLower>("lower", {{kString}, kString}),
    Define<Normalize>("normalize", {{kString, kString}, kString}, {.optional_arguments = 1}),
    Define<IsNormalized>("IS NORMALIZED", {{kAny, kString}, kBoolean}, {.notation = Notation::kSpecial}),
};

}  // namespace

std::span<const Function> UnicodeFunctions() { return kTable; }

}  // namespace hedgerow::functions
