#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "support/fails_with.h"
#include "support/random.h"
#include "support/scratch_directory.h"
#include "transfer/graph_text.h"

namespace hedgerow {
namespace {

using test::FailsWith;
using test::GraphText;
using test::RowsText;
using testing::HasSubstr;

/// The labels or type of a table, and its file's contents.
struct Table {
  std::string name;
  std::string text;
};

/// Writes the tables to n0.csv, n1.csv and so on, and to r0.csv and so on.
ImportOptions WithFiles(const test::ScratchDirectory& folder, const std::vector<Table>& nodes,
                        const std::vector<Table>& relationships, ImportOptions options = {}) {
  const auto write = [&](char kind, std::size_t number, const Table& table) {
    const std::string path = folder.PathOf(fmt::format("{}{}.csv", kind, number));
    std::ofstream(path, std::ios::binary) << table.text;
    return std::vector{path};
  };
  for (const Table& table : nodes) {
    options.nodes.push_back({{}, write('n', options.nodes.size(), table)});
    if (!table.name.empty()) options.nodes.back().labels = {table.name};
  }
  for (const Table& table : relationships) {
    options.relationships.push_back({table.name, write('r', options.relationships.size(), table)});
  }
  return options;
}

struct Case {
  std::string title;
  std::vector<std::string> before;
  std::vector<Table> nodes;
  std::vector<Table> relationships;
  std::string expected;  ///< The graph; or if it does not start with a bracket, part of the error.
  ImportOptions options;
  std::string note;
};

const ImportOptions kUpsert{.upsert = true};
constexpr const char* kUniqueMail = "CREATE CONSTRAINT mail FOR (p:P) REQUIRE p.mail IS UNIQUE";

// clang-format off
const std::vector<Case> kCases = {
    {"plain", {}, {{"P", "id,name\n1,Ann\n2,Bo\n"}}, {{"K", "source,target,w\n1,2,0.5\n1,1,\n"}},
     "(:P {id: 1, name: 'Ann'})-[:K {w: 0.5}]->(:P {id: 2, name: 'Bo'})-[:K]->self (:P {id: 2, name: 'Bo'})"},
    {"id spaces", {}, {{"P", "id:ID(P)\n1\n"}, {"C", "code:ID(C),:LABEL\n1,X; Y\n"}}, {{"", ":START_ID(P),:END_ID(c),:TYPE\n1,1,IN\n"}},
     "(:C:X:Y {code: 1}) (:P {id: 1})-[:IN]->(:C:X:Y {code: 1})"},
    {"neptune", {}, {{"", "~id,~label\n1,a\n"}}, {{"", "~id,~from,~to,~label\n9,1,1,r\n"}}, "(:a {id: 1})-[:r {id: 9}]->self"},
    {"neptune text ids", {}, {{"", "~id,~label\nv,a\n"}}, {{"", "~id,~from,~to,~label\ne,v,v,r\n"}}, "(:a {id: 'v'})-[:r {id: 'e'}]->self"},
    {"leading zeros", {}, {{"P", "id:ID\n007\n7\n"}}, {{"K", "from,to\n007,7\n"}}, "(:P {id: '007'})-[:K]->(:P {id: '7'}) (:P {id: '7'})"},
    {"extreme ids", {}, {{"P", "id\n-9223372036854775808\n9223372036854775807\n"}}, {{"K", "from,to\n9223372036854775807,9223372036854775807\n"}},
     "(:P {id: -9223372036854775808}) (:P {id: 9223372036854775807})-[:K]->self"},
    {"ids from a data frame", {}, {{"P", "id\n1.0\n"}, {"Q", R"({"id": 2.0})"}}, {{"K", "from,to\n1,2.0\n"}}, "(:P {id: 1})-[:K]->(:Q {id: 2}) (:Q {id: 2})"},
    {"versions as ids", {}, {{"P", "id\n1.0\n1.1\n"}}, {{"K", "from,to\n1.0,1.0\n"}}, "(:P {id: '1.0'})-[:K]->self (:P {id: '1.1'})"},
    {"string ids", {}, {{"P", "id\n1\n"}}, {}, "(:P {id: '1'})", {.id_type = IdType::kString}},
    {"integer ids", {}, {{"P", "id:ID\n007\n"}}, {{"K", "from,to\n07,7\n"}}, "(:P {id: 7})-[:K]->self", {.id_type = IdType::kInteger}},
    {"bad integer id", {}, {{"P", "id\n1\nx\n"}}, {}, "n0.csv, line 3, column 1 (id): 'x' is not an integer", {.id_type = IdType::kInteger}},
    {"bare id", {}, {{"", ":ID{label:P},n:int\na,1\n"}}, {{"K", ":START_ID,:END_ID\na,a\n"}}, "(:P {n: 1})-[:K]->self"},
    {"no id", {}, {{"P", "name\nAnn\nAnn\n"}}, {}, "(:P {name: 'Ann'}) (:P {name: 'Ann'})"},
    {"json", {}, {{"", R"({"id": "1", "labels": ["A", "B"], "Tags": [1, "x"]})"}}, {{"", R"({"from": 1, "to": "1", "type": "K"})"}},
     "(:A:B {Tags: [1, 'x'], id: '1'})-[:K]->self"},
    {"list of maps", {}, {{"P", R"({"id": 1, "a": [{}]})"}}, {}, "n0.csv, line 1, column 2 (a): "},
    {"no label", {}, {{"", "id\n1\n"}}, {}, "({id: 1})", {}, "the nodes have no label"},
    {"no type", {}, {{"P", "id\n1\n"}}, {{"", "from,to\n1,1\n"}}, "(:P {id: 1})-[:R0]->self", {}, "'R0' is taken from the file's name"},
    {"default type", {}, {{"P", "id\n1\n"}}, {{"K", "from,to,:TYPE\n1,1,\n1,1,L\n"}}, "(:P {id: 1})-[:K]->self-[:L]->self"},
    {"empty type", {}, {{"P", "id\n1\n"}}, {{"", "from,to,type\n1,1,\n"}}, "r0.csv, line 2, column 3 (type): the type is missing"},

    {"capitals", {}, {{"P", "ID, ÅR ,First Name\n1,2,x\n"}}, {}, "(:P {`first name`: 'x', id: 1, `år`: 2})", {}, "--keep-header-case"},
    {"annotated capitals", {}, {{"P", "ID:ID,AGE:INT,:label\n1,2,\n"}}, {}, "(:P {age: 2, id: 1})"},
    {"case kept", {}, {{"P", "ID,NAME\n1,x\n"}}, {}, "(:P {NAME: 'x', id: 1})", {.keep_header_case = true}},
    {"case meant", {}, {{"P", "id,name,URL\n1,x,y\n"}, {"Q", "Id,FirstName,City\n2,x,y\n"}, {"R", ":ID,Name:string\n3,x\n"}}, {},
     "(:P {URL: 'y', id: 1, name: 'x'}) (:Q {City: 'y', FirstName: 'x', id: 2}) (:R {Name: 'x'})"},
    {"known spelling", {"CREATE (:Q {firstName: 'a'})"}, {{"P", "ID,FIRST NAME\n1,x\n"}}, {}, "(:P {firstName: 'x', id: 1}) (:Q {firstName: 'a'})"},
    {"names differ in case", {}, {{"P", "ID,X,x\n1,2,3\n"}}, {}, "(:P {X: 2, id: 1, x: 3})"},

    {"duplicate", {}, {{"P", "n,id\na,1\nb,2\nc,1\n"}}, {}, "n0.csv, line 4, column 2 (id): the id '1' is a duplicate"},
    {"duplicate across files", {}, {{"P", "id\nx\n"}, {"Q", "id\ny\nx\n"}}, {}, "n0.csv has it on line 2; if each file numbers"},
    {"missing endpoint", {}, {{"P", "id\n1\n"}}, {{"K", "from,to\n1,1\n1,5\n6,1\n"}}, "r0.csv, line 3, column 2 (to): the target node is missing: no node has the id '5'"},
    {"missing space", {}, {{"P", "id:ID(P)\n1\n"}}, {{"K", "from,to\n1,1\n"}}, "as in :START_ID(P)"},
    {"bad value", {"CREATE (:Old)"}, {{"P", "id\n1\n"}}, {{"K", "from,to,n:int\n1,1,x\n"}}, "r0.csv, line 2, column 3 (n:int): 'x' is not an integer"},

    {"old endpoints", {"CREATE (:P {id: 1}), (:C {id: '1'})"}, {}, {{"IN", ":START_ID(P),:END_ID(C)\n1,1\n"}}, "(:C {id: '1'}) (:P {id: 1})-[:IN]->(:C {id: '1'})"},
    {"old and new", {"CREATE (:P {id: 1})"}, {{"P", "id\n2\n"}}, {{"K", "from,to\n1,2\n2,1\n"}}, "(:P {id: 1})-[:K]->(:P {id: 2}) (:P {id: 2})-[:K]->(:P {id: 1})"},
    {"old key", {"CREATE (:P {no: 1})"}, {}, {{"K", "no:START_ID(P),no:END_ID(P)\n1,1\n"}}, "(:P {no: 1})-[:K]->self"},
    {"ambiguous endpoint", {"CREATE (:P {id: 1}), (:C {id: 1})"}, {}, {{"K", "from,to\n1,1\n"}}, "line 2, column 1 (from): the id '1' is ambiguous"},
    {"other label's id", {"CREATE (:P {id: 1})"}, {{"C", "id:ID(C)\n2\n"}}, {{"K", ":START_ID(C),:END_ID(C)\n2,1\n"}}, "the target node is missing"},
    {"already there", {"CREATE (:P {id: 1})"}, {{"P", "id\n2\n1\n"}}, {}, "line 3, column 1 (id): the id '1' is already in the database; pass --upsert"},
    {"there under another label", {"CREATE (:Post:M {id: 1})"}, {{"M", "id:ID(Note),:LABEL\n1,Note\n"}}, {}, "(:M:Note {id: 1}) (:M:Post {id: 1})"},
    {"joins text ids", {"CREATE (:P {id: 'a'})"}, {{"P", "id:ID\n1\n"}}, {}, "(:P {id: '1'}) (:P {id: 'a'})"},

    {"upsert", {"CREATE (:P {id: '1', a: 1, b: 1}), (:Q {id: 2})"}, {{"P", "id,a,b,labels\n1,5,,X\n2,6,6,\n"}}, {},
     "(:P {a: 6, b: 6, id: '2'}) (:P:X {a: 5, b: 1, id: '1'}) (:Q {id: 2})", kUpsert},
    {"upsert twice in one load", {"CREATE (:P:Q {id: 1})"}, {{"P", "id:ID(P),a\n1,x\n"}, {"Q", "id:ID(Q),b\n1,y\n"}}, {}, "(:P:Q {a: 'x', b: 'y', id: 1})", kUpsert},
    {"upsert parallel", {"CREATE (p:P {id: 1})-[:K {n: 1, x: 0}]->(p), (p)-[:K {n: 2}]->(p)"}, {}, {{"K", "from,to,n\n1,1,2\n1,1,3\n1,1,4\n"}},
     "(:P {id: 1})-[:K {n: 2}]->self-[:K {n: 3, x: 0}]->self-[:K {n: 4}]->self", kUpsert},
    {"upsert by id", {"CREATE (p:P {id: 1})-[:K {id: 7}]->(p), (p)-[:K {id: 8}]->(p)"}, {}, {{"K", "~id,~from,~to,n:int\n9,1,1,0\n8,1,1,1\n"}},
     "(:P {id: 1})-[:K {id: 7}]->self-[:K {id: 8, n: 1}]->self-[:K {id: 9, n: 0}]->self", kUpsert},
    {"title as wide as the header", {}, {{"P", "Staff, March 2025\nid,name\n1,a\n"}}, {}, "(:P {id: 1, name: 'a'})"},
    {"repeated header", {}, {{"P", "id,n\n1,a\nid,n\n2,b\n"}}, {}, "line 3, column 1 (id): the row repeats the header"},
    {"JSON array under another name", {}, {{"P", "[{\"id\":1},{\"id\":2}]"}}, {}, "JSON Lines"},
    {"Neptune's escape", {}, {{"", "~id,~label,c:String[]\n1,A,a\\;b;c\n"}}, {}, "(:A {c: ['a;b', 'c'], id: 1})"},
    {"ambiguous upsert", {"CREATE (:P {id: 1}), (:P {id: 1})"}, {{"P", "id\n1\n"}}, {}, "the id '1' is ambiguous", kUpsert},
    {"upsert without ids", {}, {{"P", ":ID\n1\n"}}, {}, "--upsert needs ids", kUpsert},

    {"constraint", {kUniqueMail, "CREATE (:P {mail: 'a'})"}, {{"P", "id,mail\n1,b\n2,a\n"}}, {}, "n0.csv, line 3, column 2 (mail): the row breaks the constraint 'mail'"},
    {"constraint among rows", {kUniqueMail}, {{"P", "id,mail\n1,a\n"}, {"P", "mail,id\nb,2\na,3\n"}}, {}, "n1.csv, line 3, column 1 (mail): the row breaks"},
    {"constraint on relationships", {"CREATE CONSTRAINT c FOR ()-[k:K]-() REQUIRE k.n IS UNIQUE"}, {{"P", "id\n1\n2\n"}}, {{"K", "from,to,n\n2,1,5\n1,2,5\n"}}, "r0.csv, line 3, column 3 (n): the row breaks"},
    {"swap under a constraint", {kUniqueMail, "CREATE (:P {id: 1, mail: 'a'}), (:P {id: 2, mail: 'b'})"}, {{"P", "id,mail\n2,a\n1,b\n"}}, {},
     "(:P {id: 1, mail: 'b'}) (:P {id: 2, mail: 'a'})", kUpsert},
};
// clang-format on

TEST(ImportTest, GivesTheGraphOrAnErrorAndNoChange) {
  for (const Case& test : kCases) {
    SCOPED_TRACE(test.title);
    const test::ScratchDirectory folder;
    Database database = Database::Open(":memory:");
    for (const std::string& statement : test.before) database.Execute(statement);
    const std::string before = GraphText(database);
    try {
      const ImportSummary summary = database.Import(WithFiles(folder, test.nodes, test.relationships, test.options));
      EXPECT_EQ(GraphText(database), test.expected);
      EXPECT_THAT(test::JoinSorted(summary.notes, "\n"), HasSubstr(test.note));
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr(test.expected));
      EXPECT_EQ(GraphText(database), before);
    }
  }
}

/// Two groups of people, in which few have relationships, and many rare label sets.
class LargeImportTest : public testing::Test {
 protected:
  static constexpr int kPeople = 70'000;
  static constexpr int kRare = 3'000;
  static constexpr int kRelationships = 140'000;
  static constexpr const char* kDigest =
      "MATCH (a)-[k]->(b) RETURN count(k), sum(k.n * (a.id + 3 * b.id + size(type(k))))";

  LargeImportTest() {
    test::Random random(1);
    Table people{"P", "id:ID\n"};
    Table rare{"", "id:ID,:LABEL\n"};
    Table knows{"", "from,to,type,n:int\n"};
    for (int i = 0; i < kPeople; ++i) people.text += fmt::format("{}\n", i * 1'000);
    for (int i = 0; i < kRare; ++i) rare.text += fmt::format("r{},L{}\n", i, i % 1'000);
    std::int64_t sum = 0;
    for (int i = 0; i < kRelationships; ++i) {
      const std::size_t source = random.Below(kPeople / 10) * 10'000;
      const std::size_t target = random.Below(kPeople) * 1'000;
      const std::string type(1 + random.Below(3), 'K');
      knows.text += fmt::format("{},{},{},{}\n", source, target, type, i % 100);
      sum += static_cast<std::int64_t>((i % 100) * (source + 3 * target + type.size()));
    }
    digest_ = fmt::format("{}, {}", kRelationships, sum);
    options_ = WithFiles(folder_, {people, rare}, {knows});
  }

  test::ScratchDirectory folder_;
  std::string path_ = folder_.PathOf("graph");
  ImportOptions options_;
  std::string digest_;
};

TEST_F(LargeImportTest, SpillsSurvivesReopeningAndUpsertsToNoEffect) {
  options_.buffer_bytes = 1;
  const ImportSummary first = Database::Open(path_).Import(options_);
  EXPECT_EQ(first.nodes_created, kPeople + kRare);
  EXPECT_EQ(first.labels.at("L7"), 3);
  EXPECT_EQ(first.types.at("K") + first.types.at("KK") + first.types.at("KKK"), kRelationships);

  Database database = Database::Open(path_);
  EXPECT_EQ(database.Check().relationships, kRelationships);
  EXPECT_EQ(RowsText(database, kDigest), digest_);
  // People lie in file order in two groups, all rare sets in a third, and relationships have no gaps.
  EXPECT_EQ(RowsText(database, "MATCH (p:P) WHERE id(p) * 1000 <> p.id RETURN count(p)"), "0");
  EXPECT_EQ(RowsText(database, "MATCH (n) RETURN count(DISTINCT id(n) / 65536)"), "3");
  EXPECT_EQ(RowsText(database, "MATCH ()-[k]->() RETURN max(id(k)) + 1"), std::to_string(kRelationships));

  options_.upsert = true;
  const ImportSummary second = database.Import(options_);
  EXPECT_EQ(second.commit, first.commit);
  EXPECT_EQ(second.nodes_updated, kPeople + kRare);
  EXPECT_EQ(second.relationships_updated, kRelationships);
}

TEST_F(LargeImportTest, NeedsScratchSpaceOnlyBeyondItsBudget) {
  Database database = Database::Open(":memory:");
  options_.scratch_directory = folder_.PathOf("missing");
  ImportOptions tight = options_;
  tight.buffer_bytes = 1 << 20;
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "scratch file", [&] { database.Import(tight); }));
  database.Import(options_);
  EXPECT_EQ(RowsText(database, kDigest), digest_);
}

TEST_F(LargeImportTest, LeavesNothingWhenCancelledAtAnyStage) {
  Database database = Database::Open(path_);
  database.Checkpoint();
  const auto count_files = [&] { return std::distance(std::filesystem::directory_iterator(path_), {}); };
  const auto files = count_files();
  for (const std::string_view stage : {"Reading nodes", "Writing relationships", "Committing"}) {
    std::atomic<bool> cancel = false;
    options_.on_progress = [&](const TransferProgress& progress) {
      EXPECT_LE(progress.done, progress.total);
      if (progress.stage == stage) cancel = true;
    };
    EXPECT_TRUE(FailsWith(ErrorCode::kCancelled, "", [&] { database.Import(options_, {.cancel = &cancel}); }));
    EXPECT_EQ(database.Check().nodes, 0);
    EXPECT_EQ(count_files(), files);
  }
}

}  // namespace
}  // namespace hedgerow
