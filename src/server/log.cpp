#include "server/log.h"

#include <fmt/core.h>

#include <array>
#include <cstdio>

#include "cypher/syntax/lexer.h"
#include "functions/text.h"
#include "value/json.h"
#include "value/wall_clock.h"

namespace hedgerow::server {
namespace {

constexpr std::size_t kMaxShownBytes = 4096;

/// `show` gets what lies before a lexeme, and the lexeme.
template <class Show>
std::string Abridge(std::string_view statement, const Show& show) {
  using cypher::LexemeKind;
  std::string shown;
  cypher::Lexer lexer(statement);
  const char* gap = statement.data();
  bool follows_user = false;
  for (cypher::Lexeme lexeme = lexer.Next(); lexeme.kind != LexemeKind::kEnd; lexeme = lexer.Next()) {
    const std::string piece = show(std::string_view(gap, lexeme.text.data()), lexeme);
    if (shown.size() + piece.size() > kMaxShownBytes) return shown + " ...";
    shown += piece;
    follows_user = follows_user || functions::EqualsIgnoringCase(lexeme.text, "USER");
    if (follows_user && functions::EqualsIgnoringCase(lexeme.text, "PASSWORD")) return shown + " ...";
    gap = lexeme.text.data() + lexeme.text.size();
  }
  return shown;
}

}  // namespace

void Log(Severity severity, std::string_view event, const Map& fields) {
  static constexpr std::array kLevels = {"info", "warning", "error"};
  std::string line = fmt::format(R"({{"time":{},"level":"{}","event":"{}")",
                                 value::ToJson(value::InUtc(std::chrono::system_clock::now())),
                                 kLevels[static_cast<std::size_t>(severity)], event);
  for (const auto& [name, field] : fields) line += fmt::format(R"(,"{}":{})", name, value::ToJson(field));
  line += "}\n";
  std::fwrite(line.data(), 1, line.size(), stderr);
}

std::string WithoutPasswords(std::string_view statement) {
  return Abridge(statement, [](std::string_view gap, const cypher::Lexeme& lexeme) {
    return std::string(gap).append(lexeme.text);
  });
}

std::string WithoutText(std::string_view statement) {
  return Abridge(statement, [](std::string_view gap, const cypher::Lexeme& lexeme) {
    const bool is_text = lexeme.kind == cypher::LexemeKind::kString || lexeme.kind == cypher::LexemeKind::kUnterminated;
    return std::string(gap.empty() ? "" : " ").append(is_text ? "?" : lexeme.text);
  });
}

}  // namespace hedgerow::server
