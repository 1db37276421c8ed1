#include "cli/error_report.h"

#include <algorithm>

#include "cli/connection.h"
#include "cli/process.h"
#include "cli/terminal_text.h"
#include "cypher/syntax/source.h"
#include "server/versions_map.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

/// How much of a line is shown on each side of the caret.
constexpr std::size_t kContextBytes = 72;

std::size_t StartOfCharacter(std::string_view text, std::size_t offset) {
  while (offset > 0 && offset < text.size() && (text[offset] & 0xC0) == 0x80) --offset;
  return offset;
}

std::string Shown(std::string_view source) {
  std::string text(source);
  std::ranges::replace(text, '\t', ' ');
  return Printable(text);
}

/// The line that holds `offset`, and a caret under that place.
std::string Excerpt(std::string_view text, std::size_t offset) {
  const std::size_t line_begin = text.substr(0, offset).rfind('\n') + 1;
  const std::size_t line_end = std::min(text.find_first_of("\r\n", offset), text.size());
  const std::size_t begin = StartOfCharacter(text, offset - std::min(offset - line_begin, kContextBytes));
  const std::size_t end = StartOfCharacter(text, std::min(line_end, offset + kContextBytes));
  const std::string before = (begin > line_begin ? "..." : "") + Shown(text.substr(begin, offset - begin));
  return fmt::format("  {}{}{}\n  {}^\n", before, Shown(text.substr(offset, end - offset)), end < line_end ? "..." : "",
                     std::string(WidthOf(before), ' '));
}

/// A message may quote an argument, and that may be a URL with a password.
std::string WithoutCredentials(std::string text) {
  for (std::size_t at = text.find("://"); at != std::string::npos; at = text.find("://", at)) {
    at += 3;
    const std::string_view authority = std::string_view(text).substr(at, text.find('/', at) - at);
    const std::size_t end = authority.rfind('@');
    if (end != std::string_view::npos && authority.find(':') < end) text.erase(at, end + 1);
  }
  return text;
}

void Report(const Error& error, Format format, std::string_view place, std::string_view excerpt) {
  const std::string message = fmt::format("{}{}", WithoutCredentials(error.what()), place);
  if (format != Format::kJson) return PrintNotice(fmt::format("Error: {}\n{}", Printable(message), excerpt));
  const auto* remote = dynamic_cast<const ServerError*>(&error);
  std::string members =
      fmt::format(R"("code": {}, "message": {})",
                  value::ToJson(remote != nullptr ? remote->OwnStatus() : error.Status()), value::ToJson(message));
  if (const auto* unmet = dynamic_cast<const ExpectationError*>(&error)) {
    members += fmt::format(R"(, "expected": {}, "actual": {})", value::ToJson(server::MapOf(unmet->Expected())),
                           value::ToJson(server::MapOf(unmet->Actual())));
  }
  PrintNotice(fmt::format("{{\"error\": {{{}}}}}\n", members));
}

}  // namespace

void ReportError(const Error& error, Format format) { Report(error, format, "", ""); }

void ReportError(const Error& error, Format format, const Script& script, const cypher::ScriptStatement& statement) {
  const std::size_t within = std::min(error.Position().value_or(SourcePosition()).offset, statement.text.size());
  const SourcePosition position = cypher::Locate(script.text, statement.offset + within);
  const std::size_t line = script.first_line + position.line - 1;
  if (error.Position()) {
    return Report(error, format, fmt::format(" (line {}, column {})", line, position.column),
                  Excerpt(script.text, position.offset));
  }
  if (script.first_line == 1 && statement.offset == 0) return ReportError(error, format);
  Report(error, format, fmt::format(" (in the statement at line {})", line), Excerpt(script.text, position.offset));
}

}  // namespace hedgerow::cli
