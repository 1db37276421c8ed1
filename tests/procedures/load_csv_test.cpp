#include <gmock/gmock.h>

#include <fstream>

#include "hedgerow/hedgerow.h"
#include "support/fails_with.h"
#include "support/rows.h"
#include "support/scratch_directory.h"

namespace hedgerow {
namespace {

using test::FailsWith;
using testing::ElementsAre;

class LoadCsvTest : public testing::Test {
 protected:
  /// Returns its URL.
  std::string Write(const std::string& name, std::string_view bytes) {
    std::ofstream(folder_.PathOf(name), std::ios::binary) << bytes;
    return "file://" + folder_.PathOf(name);
  }
  std::vector<std::string> Rows(std::string_view query, const std::string& url) {
    return test::RowsOf(database_.Execute(query, {{"url", url}}));
  }

  test::ScratchDirectory folder_;
  Database database_ = Database::Open(":memory:");
};

TEST_F(LoadCsvTest, GivesListsOrMapsAndTellsEmptyFromAbsent) {
  const std::string url = Write("a.csv", "\xEF\xBB\xBFname,note\r\nash,\r\n\r\n\"\",\"a, \"\"b\"\"\nc\",extra\r\n elm");
  EXPECT_THAT(Rows("LOAD CSV FROM $url AS row RETURN linenumber(), row", url),
              ElementsAre("[1, ['name', 'note']]", "[2, ['ash', null]]", R"([3, ['', 'a, "b"\nc', 'extra']])",
                          "[4, [' elm']]"));
  EXPECT_THAT(
      Rows("LOAD CSV WITH HEADERS FROM $url AS row WITH row WHERE row.note IS NULL RETURN row, linenumber()", url),
      ElementsAre("[{name: 'ash', note: null}, 2]", "[{name: ' elm', note: null}, 4]"));
  EXPECT_THAT(Rows("LOAD CSV FROM $url AS row RETURN DISTINCT file() ENDS WITH '/a.csv'", url), ElementsAre("[true]"));
  EXPECT_THAT(Rows("LOAD CSV FROM $url AS row WITH count(*) AS rows RETURN rows, linenumber()", url),
              ElementsAre("[4, null]"));
}

TEST_F(LoadCsvTest, TakesAnotherDelimiterAnotherEncodingAndAnEscapedUrl) {
  Write("two words.tsv", "caf\xE9\t1,5\n");
  for (const std::string& url : {"file:" + folder_.PathOf("two%20words.tsv"), folder_.PathOf("two words.tsv")})
    EXPECT_THAT(Rows("LOAD CSV FROM $url AS row FIELDTERMINATOR '\\t' RETURN row", url),
                ElementsAre("[['café', '1,5']]"));
}

TEST_F(LoadCsvTest, AFaultNamesItsLineAndKeepsNothing) {
  const std::string url = Write("bad.csv", "a\nb\n\"c\n");
  EXPECT_TRUE(FailsWith(ErrorCode::kInvalidInput, "bad.csv, line 3",
                        [&] { Rows("LOAD CSV FROM $url AS row CREATE ()", url); }));
  EXPECT_EQ(database_.Check().nodes, 0U);
  for (const auto& [wrong, cause] : {std::pair("file:///no/such.csv", "cannot open"),
                                     {"file://host/a.csv", "no host"},
                                     {"ftp://host.invalid/a.csv", "`https:` URLs"}})
    EXPECT_TRUE(FailsWith(ErrorCode::kInvalidInput, cause,
                          [&, url = wrong] { Rows("LOAD CSV FROM $url AS row RETURN row", url); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kType, "url", [&] { Rows("LOAD CSV FROM null AS row RETURN row", ""); }));
}

TEST_F(LoadCsvTest, ReadsNothingOutsideTheImportFolder) {
  std::filesystem::create_directory(folder_.PathOf("import"));
  Write("import/inside.csv", "1");
  const std::string outside = Write("import-not.csv", "2");
  std::filesystem::create_symlink(folder_.PathOf("import-not.csv"), folder_.PathOf("import/link.csv"));
  database_ = Database::Open(":memory:", {.import_folder = folder_.PathOf("import") + "/"});
  constexpr std::string_view kLoad = "LOAD CSV FROM $url AS row RETURN row";
  EXPECT_THAT(Rows(kLoad, "file:///inside.csv"), ElementsAre("[['1']]"));
  for (const std::string url : {"file:///../import-not.csv", "file:///%2e%2e/import-not.csv", "link.csv"})
    EXPECT_TRUE(FailsWith(ErrorCode::kInvalidInput, "outside the import folder", [&] { Rows(kLoad, url); })) << url;
  EXPECT_TRUE(FailsWith(ErrorCode::kInvalidInput, "cannot open", [&] { Rows(kLoad, outside); }));
}

TEST_F(LoadCsvTest, InTransactionsItNeedsMemoryForOneLotAlone) {
  std::string text = "id,note\n";
  for (int i = 0; i < 40'000; ++i) text += std::to_string(i) + "," + std::string(200, 'x') + "\n";
  const std::string url = Write("big.csv", text);
  database_ = Database::Open(":memory:", {.memory_limit = 8 << 20});
  const std::string load =
      "LOAD CSV WITH HEADERS FROM $url AS row CALL (row) { CREATE (:Row {id: toInteger(row.id)}) }";
  EXPECT_TRUE(FailsWith(ErrorCode::kMemoryLimit, "memory limit", [&] { Rows(load, url); }));
  Rows(load + " IN TRANSACTIONS", url);
  EXPECT_THAT(Rows("MATCH (r:Row) RETURN count(r), max(r.id)", ""), ElementsAre("[40000, 39999]"));
}

}  // namespace
}  // namespace hedgerow
