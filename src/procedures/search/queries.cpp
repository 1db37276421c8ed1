// The procedures that query vector and full-text indexes by name.
#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "base/error.h"
#include "base/near_miss.h"
#include "graph/search/text_entries.h"
#include "graph/search/vector_entries.h"
#include "graph/snapshot.h"
#include "index/text/lucene_syntax.h"
#include "index/text/plain_text.h"
#include "procedures/apoc/apoc.h"
#include "procedures/search/search.h"
#include "value/floats.h"
#include "value/literal.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;
using apoc::Setting;
using graph::IndexKind;
using Mode = Procedure::Mode;

constexpr ErrorCode kFailed = ErrorCode::kProcedureCallFailed;

const graph::SearchIndex& FindIndex(const Context& context, const Value& name, IndexKind kind, EntityKind entity) {
  const std::string_view noun = kind == IndexKind::kVector ? "vector" : "fulltext";
  if (!name.Is(kString)) Throw(kFailed, "The name of the {} index must be a string, but was {}", noun, name.ToString());
  const graph::SearchIndex* index = context.Graph().FindSearchIndex(name.AsString());
  if (index == nullptr || index->definition->kind != kind) {
    std::vector<std::string_view> known;
    for (const graph::IndexDefinition* each : context.Graph().IndexDefinitions()) {
      if (each->kind == kind) known.emplace_back(each->name);
    }
    Throw(kFailed, "There is no such {} schema index: {}{}", noun, name.AsString(),
          SuggestNearMiss(name.AsString(), known));
  }
  if (index->definition->entity != entity) {
    const auto plural = [](EntityKind each) { return each == EntityKind::kNode ? "nodes" : "relationships"; };
    Throw(kFailed, "The '{}' index is an index on {}, so it cannot be queried for {}", name.AsString(),
          plural(index->definition->entity), plural(entity));
  }
  return *index;
}

std::size_t CountFrom(const Value& count, std::string_view name, std::int64_t least) {
  if (!count.Is(kInteger) || count.AsInteger() < least)
    Throw(kFailed, "'{}' must be an integer from {} up, but was {}", name, least, count.ToString());
  return static_cast<std::size_t>(count.AsInteger());
}

void CheckSettings(const Value& settings, std::initializer_list<std::string_view> known) {
  if (settings.IsNull()) return;
  for (const auto& [name, value] : settings.AsMap()) {
    if (std::ranges::count(known, name) == 0)
      Throw(kFailed, "There is no setting '{}'{}", name, SuggestNearMiss(name, known));
  }
}

Value EntityOf(EntityKind kind, EntityId id) {
  return kind == EntityKind::kNode ? Value(NodeId{id}) : Value(RelationshipId{id});
}

std::vector<index::Neighbour> FindNearest(const Context& context, const graph::SearchIndex& index, const Value& vector,
                                          std::size_t count) {
  const graph::IndexSettings& settings = index.definition->settings;
  const auto& entries = context.Graph().Read<graph::VectorEntries>(index);
  std::vector<float> scratch;
  const std::span<float> target = value::FloatsOf(vector, scratch);
  if (target.empty()) Throw(kFailed, "The query vector must be a list of one or more numbers");
  if (settings.dimensions != 0 && target.size() != settings.dimensions) {
    Throw(kFailed, "Index query vector has {} dimensions, but indexed vectors have {}.", target.size(),
          settings.dimensions);
  }
  if (!entries.Prepare(target)) {
    Throw(kFailed, "The query vector must have at most {} coordinates, all finite{}", index::kMostDimensions,
          settings.metric == index::Metric::kCosine ? " and not all zero" : "");
  }
  const auto [method, effort] = context.VectorSearch();
  index::VectorAnswer answer = entries.Search({target, count, std::nullopt, method, effort}, context.Interruption());
  context.NoteVectorSearch(answer.runs_walked > 0);
  return std::move(answer.nearest);
}

template <EntityKind Kind>
void QueryVectors(Arguments arguments, const Context& context, Yield yield) {
  const graph::SearchIndex& index = FindIndex(context, arguments[0], IndexKind::kVector, Kind);
  const std::size_t count = CountFrom(arguments[1], "numberOfNearestNeighbours", 1);
  std::vector<index::Neighbour> nearest = FindNearest(context, index, arguments[2], count);
  // Of two that tie, Neo4j gives the later first.
  std::ranges::sort(nearest, {}, [](const index::Neighbour& each) { return std::pair(each.distance, ~each.id); });
  for (const auto [distance, id] : nearest) {
    if (!yield({EntityOf(Kind, id), double{index::ScoreOf(index.definition->settings.metric, distance)}})) return;
  }
}

index::TextQuery ParseQuery(const Context& context, const graph::SearchIndex& index, const Value& text,
                            const Value& options) {
  if (text.IsNull()) Throw(kFailed, "The full-text query cannot be null");
  const Value name = Setting(options, "analyzer", index.definition->settings.analyzer);
  const index::Analyzer* analyzer = name.Is(kString) ? index::Analyzer::Find(name.AsString()) : nullptr;
  if (analyzer == nullptr) Throw(kFailed, "There is no analyzer called {}", name.ToString());
  std::vector<std::string> fields;
  for (const Token key : index.definition->keys) fields.emplace_back(context.Graph().Tokens().Name(key));
  try {
    return index::ParseLuceneQuery(text.AsString(), *analyzer, fields);
  } catch (const Error& error) {
    // Clients look for the name of Lucene's exception.
    Throw(kFailed, "{} (org.apache.lucene.queryparser.classic.ParseException)", error.what());
  }
}

/// It finds the matches a page at a time, since the best few cost much less than all.
template <EntityKind Kind>
void QueryText(Arguments arguments, const Context& context, Yield yield) {
  const graph::SearchIndex& index = FindIndex(context, arguments[0], IndexKind::kFullText, Kind);
  const index::TextQuery query = ParseQuery(context, index, arguments[1], arguments[2]);
  const std::size_t skip = CountFrom(Setting(arguments[2], "skip", 0), "skip", 0);
  const std::size_t limit = CountFrom(Setting(arguments[2], "limit", INT64_MAX), "limit", 0);
  const index::TextIndex& documents = context.Graph().Read<graph::TextEntries>(index).Documents();

  std::unordered_set<EntityId> passed;  // Sums may round differently from one page to the next.
  for (std::size_t page = limit <= functions::kEarlyRows.back() ? functions::kEarlyRows.size() : 0;; ++page) {
    const bool is_last = page == functions::kEarlyRows.size();
    const std::size_t count = skip + (is_last ? limit : functions::kEarlyRows[page]);
    const std::vector<index::TextMatch> matches = documents.Search(query, count, context.Interruption());
    std::size_t rank = passed.size();
    for (const auto [score, id] : matches) {
      if (rank == count || (is_last ? passed.contains(id) : !passed.insert(id).second)) continue;
      if (rank++ >= skip && !yield({EntityOf(Kind, id), double{score}})) return;
    }
    if (is_last || matches.size() < count) return;
  }
}

void SearchHybrid(Arguments arguments, const Context& context, Yield yield) {
  constexpr double kRankOffset = 60;
  constexpr std::int64_t kDefaultCount = 10;
  constexpr std::size_t kLeastCandidates = 100;
  const Value& settings = arguments[0];
  CheckSettings(settings, {"vectorIndex", "vector", "textIndex", "text", "k", "candidates"});
  const auto& vectors = FindIndex(context, Setting(settings, "vectorIndex"), IndexKind::kVector, EntityKind::kNode);
  const auto& texts = FindIndex(context, Setting(settings, "textIndex"), IndexKind::kFullText, EntityKind::kNode);
  const Value text = Setting(settings, "text");
  if (!text.Is(kString)) Throw(kFailed, "'text' must be a string, but was {}", text.ToString());
  const std::size_t count = CountFrom(Setting(settings, "k", kDefaultCount), "k", 1);
  const std::size_t candidates =
      CountFrom(Setting(settings, "candidates", std::max(count, kLeastCandidates)), "candidates", 1);

  std::unordered_map<EntityId, double> scores;
  const auto fuse = [&](const auto& ranking) {
    double rank = kRankOffset;
    for (const auto& each : ranking) scores[each.id] += 1 / ++rank;
  };
  fuse(FindNearest(context, vectors, Setting(settings, "vector"), candidates));
  const auto& entries = context.Graph().Read<graph::TextEntries>(texts);
  const auto last_field = static_cast<index::Field>(texts.definition->keys.size() - 1);
  fuse(entries.Documents().Search(index::AnyTermOf(text.AsString(), entries.Analyzer(), 0, last_field), candidates,
                                  context.Interruption()));

  std::vector<std::pair<EntityId, double>> fused(scores.begin(), scores.end());
  std::ranges::sort(fused, {}, [](const auto& each) { return std::pair(-each.second, each.first); });
  for (const auto& [id, score] : std::span(fused).first(std::min(count, fused.size()))) {
    if (!yield({NodeId{id}, score})) return;
  }
}

void CreateNodeIndex(Arguments arguments, const Context& context, Yield /*yield*/) {
  if (std::ranges::any_of(arguments, &Value::IsNull)) Throw(kFailed, "No argument of createNodeIndex may be null");
  apoc::RunWithin(context,
                  fmt::format("CREATE VECTOR INDEX $name FOR (n:{}) ON n.{} OPTIONS {{indexConfig: $config}}",
                              value::QuoteName(arguments[1].AsString()), value::QuoteName(arguments[2].AsString())),
                  {{"name", arguments[0]},
                   {"config", Map{{"vector.dimensions", arguments[3]}, {"vector.similarity_function", arguments[4]}}}});
}

void ListAnalyzers(Arguments /*arguments*/, const Context& /*context*/, Yield yield) {
  for (const index::Analyzer& analyzer : index::Analyzer::All()) {
    const auto stop_words = analyzer.StopWords();
    if (!yield({analyzer.name, analyzer.Describe(), List(stop_words.begin(), stop_words.end())})) return;
  }
}

template <EntityKind Kind>
void AddQueries(ProcedureCatalog& catalog) {
  constexpr bool kOfNodes = Kind == EntityKind::kNode;
  const std::string suffix = kOfNodes ? "queryNodes" : "queryRelationships";
  const Procedure::Field name = Field("indexName", kString);
  const std::vector outputs = {kOfNodes ? Field("node", kNode) : Field("relationship", kRelationship),
                               Field("score", kFloat)};
  catalog.Add({"db.index.vector." + suffix,
               "About the nearest to a vector, best first.",
               {name, Field("numberOfNearestNeighbours", kInteger), apoc::AnyField("query")},
               outputs,
               Mode::kRead,
               QueryVectors<Kind>});
  catalog.Add({"db.index.fulltext." + suffix,
               "The matches of a query in Lucene's syntax, best first. The options are skip, limit and analyzer.",
               {name, Field("queryString", kString), apoc::OptionalMap("options")},
               outputs,
               Mode::kRead,
               QueryText<Kind>});
}

}  // namespace

void AddSearchProcedures(ProcedureCatalog& catalog) {
  AddQueries<EntityKind::kNode>(catalog);
  AddQueries<EntityKind::kRelationship>(catalog);
  catalog.Add({"hedgerow.search.hybrid",
               "Fuses the ranks that a vector index and a full-text index give, best first.",
               {Field("config", kMap)},
               {Field("node", kNode), Field("score", kFloat)},
               Mode::kRead,
               SearchHybrid});
  catalog.Add({"db.index.vector.createNodeIndex",
               "The older form of CREATE VECTOR INDEX.",
               {Field("indexName", kString), Field("label", kString), Field("propertyKey", kString),
                Field("vectorDimension", kInteger), Field("vectorSimilarityFunction", kString)},
               {},
               Mode::kWrite,
               CreateNodeIndex});
  catalog.Add({"db.index.fulltext.listAvailableAnalyzers",
               "The analyzers that a full-text index can have.",
               {},
               {Field("analyzer", kString), Field("description", kString), ListField("stopwords", kString)},
               Mode::kNone,
               ListAnalyzers});
  catalog.Add({"db.index.fulltext.awaitEventuallyConsistentIndexRefresh",
               "Returns at once, since no index lags.",
               {},
               {},
               Mode::kNone,
               [](Arguments, const Context&, Yield) {}});
}

}  // namespace hedgerow::procedures
