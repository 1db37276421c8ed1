#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "cypher/script.h"
#include "support/fails_with.h"
#include "support/random.h"
#include "support/scratch_directory.h"
#include "transfer/graph_text.h"
#include "value/literal.h"

namespace hedgerow {
namespace {

using test::FailsWith;
using test::GraphText;

const std::vector<std::string> kNames = {
    "id",   "ID",    "name", "Name",   "source", "type",    "labels", "hedgerow_import",
    "a b",  " a",    "a ",   "a;b",    "a,b",    "a:int",   ":ID",    "~id",
    "`",    "`a`",   "%3A",  "\"",     "a\nb",   "a\rb",    "\x01",   "a[]",
    "f(x)", "（x）", "=1",   "\uFEFF", "\u00A0", "\\u0041", "$type",  "../é",
    "7"};

const List kAwkwardValues = {" a",
                             "a ",
                             " ",
                             "a;b",
                             "\"",
                             "a,\"b\"\r\nc",
                             "\r",
                             "\n",
                             "=1+1",
                             "null",
                             "n/a",
                             "007",
                             "true",
                             "\x1A",
                             "\x7F",
                             "\\",
                             "';",
                             "\uFEFFa",
                             "\u00A0",
                             "```",
                             "Total",
                             1e300,
                             5e-324,
                             1e7,
                             List{},
                             List{""},
                             List{"a", "b"},
                             List{"a;b"},
                             List{" a", ""},
                             List{1, 2},
                             List{1, 2.0},
                             List{0.5, -0.0},
                             List{true},
                             List{Value()},
                             List{Date{1}, Date{2}},
                             List{Point{4326, 10.7, 59.9, {}}},
                             Map{},
                             Map{{"$type", "date"}, {"_value", "2025-01-31"}},
                             Map{{"a", Value()}},
                             Date{-800'000},
                             Date{4'000'000}};

std::string ReadFile(const std::string& path) { return (std::stringstream() << std::ifstream(path).rdbuf()).str(); }

bool HasLiteral(const Value& value) {
  return !FailsWith(ErrorCode::kUnsupported, "", [&] { static_cast<void>(value::ToLiteral(value)); });
}

class RandomGraph {
 public:
  RandomGraph(int seed, ExportFormat format) : random_(seed), format_(format) {}

  void Fill(Database& database) {
    Transaction transaction = database.Begin();
    std::vector<NodeId> nodes;
    for (std::size_t left = random_.Below(random_.OneIn(4) ? 200 : 8); left > 0; --left) {
      std::vector<std::string> labels(random_.Below(3));
      for (std::string& label : labels) label = random_.Pick(kNames);
      nodes.push_back(transaction.CreateNode(labels, Properties()));
    }
    for (std::size_t left = random_.Below(2 * nodes.size() + 1); left > 0; --left) {
      const NodeId source = random_.Pick(nodes);
      const NodeId target = random_.Pick(nodes);
      const std::string& type = random_.Pick(kNames);
      do transaction.CreateRelationship(source, type, target, Properties());
      while (random_.OneIn(4));
    }
    transaction.Commit();
    if (random_.OneIn(2)) database.Checkpoint();
    const std::string name = value::QuoteName(random_.Pick(kNames));
    database.Execute("CREATE INDEX " + name + " FOR ()-[r:" + name + "]-() ON (r." + name + ", r.other)");
    database.Execute("CREATE CONSTRAINT FOR (n:" + name + ") REQUIRE n.unused IS UNIQUE");
  }

 private:
  /// A key often keeps its value, so that there are typed columns as well as mixed ones.
  Map Properties() {
    Map properties;
    for (std::size_t left = random_.Below(4); left > 0; --left) {
      const std::string& key = random_.Pick(kNames);
      Value& value = last_values_[key];
      while (value.IsNull() || random_.OneIn(4) || (format_ == ExportFormat::kCypher && !HasLiteral(value))) {
        value = random_.OneIn(2) ? random_.Property() : random_.Pick(kAwkwardValues);
      }
      properties[key] = value;
    }
    return properties;
  }

  test::Random random_;
  ExportFormat format_;
  Map last_values_;
};

Database ReadBack(Database& original, ExportFormat format) {
  const test::ScratchDirectory scratch;
  const std::string path = scratch.PathOf("export");
  original.Export({.format = format, .path = path});
  Database copy = Database::Open(":memory:");
  if (format == ExportFormat::kCsv) {
    copy.Import({.folder = path});
  } else {
    const std::string script = ReadFile(path);
    for (const cypher::ScriptStatement& statement : cypher::SplitScript(script)) copy.Execute(statement.text);
  }
  return copy;
}

TEST(ExportTest, RandomGraphsReadBackEqual) {
  for (int seed = 0; seed < test::Rounds(60); ++seed) {
    for (const ExportFormat format : {ExportFormat::kCsv, ExportFormat::kCypher}) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", format " << static_cast<int>(format));
      Database original = Database::Open(":memory:");
      RandomGraph(seed, format).Fill(original);
      Database copy = ReadBack(original, format);
      ASSERT_EQ(GraphText(copy), GraphText(original));
      for (const char* query : {"SHOW INDEXES", "SHOW CONSTRAINTS"}) {
        ASSERT_EQ(test::RowsText(copy, query), test::RowsText(original, query));
      }
    }
  }
}

TEST(ExportTest, EachValueReadsBackFromAColumnOfItsOwn) {
  for (const List& values : {kAwkwardValues, test::Random::Scalars()}) {
    for (const Value& value : values) {
      Database original = Database::Open(":memory:");
      original.Execute("CREATE ({v: $v})", {{"v", value}});
      EXPECT_EQ(ReadBack(original, ExportFormat::kCsv).Execute("MATCH (n) RETURN n.v").At(0, "n.v"), value);
    }
  }
}

TEST(ExportTest, WritesAdminHeadersAndGuardsFormulasOnRequest) {
  const test::ScratchDirectory scratch;
  Database database = Database::Open(":memory:");
  database.Execute("CREATE (a:P {f: '=1', n: -1, on: date('2025-01-31'), tags: ['x', 'y']})-[:K {w: 0.5}]->(a)");
  const ExportSummary summary = database.Export({.path = scratch.PathOf("a"), .guard_formulas = true});
  EXPECT_THAT(summary.files,
              testing::ElementsAre(scratch.PathOf("a/nodes-P.csv"), scratch.PathOf("a/relationships-K.csv")));
  EXPECT_EQ(ReadFile(summary.files[0]),
            ":ID,:LABEL,f:string,n:long,on:date,tags:string[]\n0,P,'=1,-1,2025-01-31,\"x;y\"\n");
  EXPECT_EQ(ReadFile(summary.files[1]), ":START_ID,:END_ID,:TYPE,w:double\n0,0,K,0.5\n");
}

TEST(ExportTest, NeitherOverwritesNorLeavesAPart) {
  const test::ScratchDirectory scratch;
  Database database = Database::Open(":memory:");
  database.Execute("CREATE ({raw: $raw})", {{"raw", Bytes(2)}});
  const std::string script = scratch.PathOf("a.cypher");
  const std::atomic<bool> cancel = true;
  EXPECT_TRUE(
      FailsWith(ErrorCode::kUnsupported, "export to CSV", [&] { database.Export({ExportFormat::kCypher, script}); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kCancelled, "",
                        [&] { database.Export({.path = scratch.PathOf("a")}, {.cancel = &cancel}); }));
  EXPECT_TRUE(std::filesystem::is_empty(scratch.Path()));

  std::ofstream(script) << "mine";
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "already exists", [&] { database.Export({ExportFormat::kCypher, script}); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "already exists", [&] { database.Export({.path = scratch.Path()}); }));
  EXPECT_EQ(ReadFile(script), "mine");
}

}  // namespace
}  // namespace hedgerow
