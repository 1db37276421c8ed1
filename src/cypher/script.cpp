#include "cypher/script.h"

#include <algorithm>
#include <utility>

#include "cypher/syntax/keywords.h"
#include "cypher/syntax/lexer.h"
#include "functions/manual.h"
#include "functions/text.h"

namespace hedgerow::cypher {

std::vector<ScriptStatement> SplitScript(std::string_view script) {
  std::vector<ScriptStatement> statements;
  bool is_open = false;
  Lexer lexer(script);
  for (Lexeme lexeme = lexer.Next(); lexeme.kind != LexemeKind::kEnd; lexeme = lexer.Next()) {
    if (lexeme.text == ";") {
      is_open = false;
      continue;
    }
    const auto offset = static_cast<std::size_t>(lexeme.text.data() - script.data());
    if (!std::exchange(is_open, true)) statements.push_back({.offset = offset});
    ScriptStatement& statement = statements.back();
    statement.text = script.substr(statement.offset, offset + lexeme.text.size() - statement.offset);
  }
  return statements;
}

bool IsIncomplete(std::string_view input) {
  bool is_open = false;
  Lexer lexer(input);
  for (Lexeme lexeme = lexer.Next(); lexeme.kind != LexemeKind::kEnd; lexeme = lexer.Next())
    is_open = lexeme.text != ";";
  return is_open;
}

std::string CanonicalDatabase(std::string name) {
  std::transform(name.begin(), std::ranges::find(name, '@'), name.begin(), functions::LowerAscii);
  return name;
}

std::string LeadingDatabase(std::string_view statement) {
  Lexer lexer(statement);
  Lexeme lexeme = lexer.Next();
  const auto accept = [&](std::string_view word) {
    if (!functions::EqualsIgnoringCase(lexeme.text, word)) return false;
    lexeme = lexer.Next();
    return true;
  };
  if (!accept("EXPLAIN")) accept("PROFILE");
  if (!accept("USE")) return {};
  accept("GRAPH");
  std::string name;
  while (true) {
    for (const char letter : lexeme.text) {
      if (letter != '`') name += letter;
    }
    lexeme = lexer.Next();
    if (!accept(".")) return CanonicalDatabase(std::move(name));
    name += '.';
  }
}

std::vector<std::string_view> CompletionWords() {
  std::vector<std::string_view> words(kKeywords.begin(), kKeywords.end());
  words.insert(words.end(), {"allShortestPaths", "shortestPath"});
  for (const functions::ManualEntry& function : functions::Manual()) words.push_back(function.name);
  std::ranges::sort(words);
  words.erase(std::ranges::unique(words).begin(), words.end());
  return words;
}

}  // namespace hedgerow::cypher
