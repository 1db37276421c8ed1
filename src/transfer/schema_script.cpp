#include "transfer/schema_script.h"

#include <algorithm>

#include "base/error.h"
#include "cypher/binder.h"
#include "cypher/script.h"
#include "transfer/chunk_reader.h"
#include "transfer/input_error.h"
#include "value/literal.h"

namespace hedgerow::transfer {
namespace {

std::string ReadText(const std::string& path) {
  const InputFile file(path);
  ChunkReader reader(file, "");
  std::string text;
  for (TextChunk chunk; reader.Next(chunk);) text += chunk.text;
  return text;
}

graph::IndexDefinition ParseDefinition(std::string_view text, graph::TokenTable& tokens, const Place& place) {
  cypher::bound::Statement statement;
  try {
    statement = cypher::Bind(text, tokens, cypher::Access::kReadWrite);
  } catch (const Error& error) {
    ThrowAt(place, error.what());
  }
  const auto* index = std::get_if<cypher::bound::CreateIndex>(&statement.body);
  if (index == nullptr || index->name.empty()) {
    ThrowAt(place, "only CREATE INDEX and CREATE CONSTRAINT, each with a name, belong in this file");
  }
  return {index->name, index->entity, index->label, index->keys, index->is_constraint};
}

}  // namespace

std::string SchemaScript(const graph::Snapshot& graph) {
  const auto quoted = [&](Token token) { return value::QuoteName(graph.Tokens().Name(token)); };
  std::string script;
  for (const graph::Index& index : graph.Indexes()) {
    const graph::IndexDefinition& definition = *index.definition;
    std::string keys;
    for (const Token key : definition.keys) keys += fmt::format("{}e.{}", keys.empty() ? "" : ", ", quoted(key));
    const std::string name = value::QuoteName(definition.name);
    const std::string label = quoted(definition.label);
    const std::string pattern =
        definition.entity == EntityKind::kNode ? "(e:" + label + ")" : "()-[e:" + label + "]-()";
    script += definition.is_unique
                  ? fmt::format("CREATE CONSTRAINT {} FOR {} REQUIRE ({}) IS UNIQUE;\n", name, pattern, keys)
                  : fmt::format("CREATE INDEX {} FOR {} ON ({});\n", name, pattern, keys);
  }
  return script;
}

std::vector<graph::IndexDefinition> ReadSchemaScript(const std::string& path, const graph::Snapshot& graph) {
  std::vector<graph::IndexDefinition> all;
  for (const graph::Index& index : graph.Indexes()) all.push_back(*index.definition);
  const std::string script = ReadText(path);
  for (const cypher::ScriptStatement& statement : cypher::SplitScript(script)) {
    const auto lines_before = std::ranges::count(std::string_view(script).substr(0, statement.offset), '\n');
    const Place place{path, static_cast<std::uint64_t>(lines_before) + 1};
    const graph::IndexDefinition wanted = ParseDefinition(statement.text, graph.Tokens(), place);
    const auto is_same = [&](const auto& other) {
      return other.CoversSameAs(wanted) && other.is_unique == wanted.is_unique;
    };
    if (std::ranges::any_of(all, is_same)) continue;
    for (const graph::IndexDefinition& other : all) {
      if (other.name != wanted.name && !other.CoversSameAs(wanted)) continue;
      ThrowAt(place,
              fmt::format("this clashes with the index or constraint {}; drop one of them", Excerpt(other.name)));
    }
    all.push_back(wanted);
  }
  all.erase(all.begin(), all.begin() + std::ssize(graph.Indexes()));
  return all;
}

}  // namespace hedgerow::transfer
