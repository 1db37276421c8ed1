#include "transfer/schema_script.h"

#include <algorithm>

#include "base/error.h"
#include "cypher/binder.h"
#include "cypher/script.h"
#include "transfer/chunk_reader.h"
#include "transfer/input_error.h"

namespace hedgerow::transfer {
namespace {

std::string ReadText(const std::string& path) {
  const InputFile file(path);
  ChunkReader reader(file, "");
  std::string text;
  for (TextChunk chunk; reader.Next(chunk);) text += chunk.text;
  return text;
}

graph::SchemaRule ParseRule(std::string_view text, graph::TokenTable& tokens, const Place& place) {
  cypher::bound::Statement statement;
  try {
    statement = cypher::Bind(text, tokens, cypher::Access::kReadWrite);
  } catch (const Error& error) {
    ThrowAt(place, error.what());
  }
  const auto* command = std::get_if<cypher::bound::CreateRule>(&statement.body);
  if (command == nullptr || command->rule.name.empty() || command->options != nullptr) {
    ThrowAt(place, "only CREATE INDEX and CREATE CONSTRAINT, each with a name and no parameter, belong in this file");
  }
  return command->rule;
}

}  // namespace

std::string SchemaScript(const graph::Snapshot& graph) {
  std::string script;
  for (const graph::SchemaRule& rule : graph::RulesOf(graph)) script += rule.CreateStatement(graph.Tokens()) + ";\n";
  return script;
}

std::vector<graph::SchemaRule> ReadSchemaScript(const std::string& path, const graph::Snapshot& graph) {
  std::vector<graph::SchemaRule> all = graph::RulesOf(graph);
  const std::ptrdiff_t existing = std::ssize(all);
  const std::string script = ReadText(path);
  for (const cypher::ScriptStatement& statement : cypher::SplitScript(script)) {
    const auto lines_before = std::ranges::count(std::string_view(script).substr(0, statement.offset), '\n');
    const Place place{path, static_cast<std::uint64_t>(lines_before) + 1};
    const graph::SchemaRule wanted = ParseRule(statement.text, graph.Tokens(), place);
    if (std::ranges::any_of(all, [&](const graph::SchemaRule& other) { return other.IsEquivalentTo(wanted); }))
      continue;
    for (const graph::SchemaRule& other : all) {
      if (other.name != wanted.name && !other.Overlaps(wanted)) continue;
      ThrowAt(place,
              fmt::format("this clashes with the index or constraint {}; drop one of them", Excerpt(other.name)));
    }
    all.push_back(wanted);
  }
  all.erase(all.begin(), all.begin() + existing);
  return all;
}

}  // namespace hedgerow::transfer
