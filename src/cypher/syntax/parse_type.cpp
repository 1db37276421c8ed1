#include <array>

#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {
namespace {

using value::CypherType;

struct Spelling {
  std::array<std::string_view, 4> words;
  ValueKind kind;
};

/// A longer spelling comes before one that it starts with.
constexpr auto kSpellings = [] {
  using enum ValueKind;
  return std::to_array<Spelling>({{{"NULL"}, kNull},
                                  {{"BOOLEAN"}, kBoolean},
                                  {{"BOOL"}, kBoolean},
                                  {{"STRING"}, kString},
                                  {{"VARCHAR"}, kString},
                                  {{"INTEGER"}, kInteger},
                                  {{"INT"}, kInteger},
                                  {{"SIGNED", "INTEGER"}, kInteger},
                                  {{"FLOAT"}, kFloat},
                                  {{"DATE"}, kDate},
                                  {{"LOCAL", "TIME"}, kLocalTime},
                                  {{"TIME", "WITHOUT", "TIME", "ZONE"}, kLocalTime},
                                  {{"TIME", "WITHOUT", "TIMEZONE"}, kLocalTime},
                                  {{"ZONED", "TIME"}, kTime},
                                  {{"TIME", "WITH", "TIME", "ZONE"}, kTime},
                                  {{"TIME", "WITH", "TIMEZONE"}, kTime},
                                  {{"LOCAL", "DATETIME"}, kLocalDateTime},
                                  {{"TIMESTAMP", "WITHOUT", "TIME", "ZONE"}, kLocalDateTime},
                                  {{"TIMESTAMP", "WITHOUT", "TIMEZONE"}, kLocalDateTime},
                                  {{"ZONED", "DATETIME"}, kDateTime},
                                  {{"TIMESTAMP", "WITH", "TIME", "ZONE"}, kDateTime},
                                  {{"TIMESTAMP", "WITH", "TIMEZONE"}, kDateTime},
                                  {{"DURATION"}, kDuration},
                                  {{"POINT"}, kPoint},
                                  {{"NODE"}, kNode},
                                  {{"VERTEX"}, kNode},
                                  {{"ANY", "NODE"}, kNode},
                                  {{"ANY", "VERTEX"}, kNode},
                                  {{"RELATIONSHIP"}, kRelationship},
                                  {{"EDGE"}, kRelationship},
                                  {{"ANY", "RELATIONSHIP"}, kRelationship},
                                  {{"ANY", "EDGE"}, kRelationship},
                                  {{"MAP"}, kMap},
                                  {{"ANY", "MAP"}, kMap},
                                  {{"PATH"}, kPath},
                                  {{"PATHS"}, kPath}});
}();

bool Accept(Cursor& in, const Spelling& spelling) {
  std::size_t count = 0;
  for (const std::string_view word : spelling.words) {
    if (!word.empty() && !in.At(word, count++)) return false;
  }
  in.Skip(count);
  return true;
}

}  // namespace

CypherType Parser::ParseType(bool is_in_brackets) {
  const auto level = Descend();
  const std::size_t offset = in_.Offset();
  CypherType type = ParseTypeAlternative();
  while ((is_in_brackets || in_.Offset() != projection_bar_) && in_.Accept("|")) {
    const CypherType alternative = ParseTypeAlternative();
    if (alternative.IsNullable() != type.IsNullable() && alternative.NotNull() != CypherType() &&
        type.NotNull() != CypherType())
      source_.Fail(offset, "Either all the types in a union are NOT NULL, or none is");
    type.Add(alternative);
  }
  return type;
}

CypherType Parser::ParseTypeAlternative() {
  CypherType type = ParseTypeName();
  for (std::uint32_t lists = 0;; CheckDepth(depth_ + ++lists)) {
    if (AcceptNotNull()) type = type.NotNull();
    if (!in_.Accept("LIST") && !in_.Accept("ARRAY")) return type;
    type = CypherType::ListOf(std::move(type)).OrNull();
  }
}

bool Parser::AcceptNotNull() { return in_.AcceptAll({"NOT", "NULL"}) || in_.Accept("!"); }

CypherType Parser::ParseTypeName() {
  for (const Spelling& spelling : kSpellings) {
    if (Accept(in_, spelling)) return CypherType::Of(spelling.kind).OrNull();
  }
  if (in_.Accept("NOTHING")) return {};
  if (in_.Accept("LIST") || in_.Accept("ARRAY")) return CypherType::ListOf(ParseTypeInBrackets()).OrNull();
  if (in_.AcceptAll({"PROPERTY", "VALUE"}) || in_.AcceptAll({"ANY", "PROPERTY", "VALUE"}))
    return CypherType::PropertyValue().OrNull();
  if (!in_.Accept("ANY")) in_.FailExpecting("a type, such as INTEGER, STRING NOT NULL or LIST<FLOAT>");
  in_.Accept("VALUE");
  return in_.At("<") ? ParseTypeInBrackets() : CypherType::Any();
}

CypherType Parser::ParseTypeInBrackets() {
  in_.Expect("<");
  CypherType type = ParseType(true);
  in_.Expect(">");
  return type;
}

}  // namespace hedgerow::cypher
