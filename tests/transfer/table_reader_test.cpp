#include "transfer/table_reader.h"

#include <gmock/gmock.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <fstream>

#include "hedgerow/error.h"
#include "support/scratch_directory.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

using testing::HasSubstr;

const ReadOptions kEdges{.kind = TableKind::kRelationships};

std::string Show(const Column& column, const Cells& cells, std::size_t row) {
  static const std::array<std::string, 6> kRoles{"", "#", "from", "to", "labels", "type"};
  const std::string name = kRoles.at(static_cast<std::size_t>(column.role)) + column.key +
                           (column.id_space.empty() ? "" : "(" + column.id_space + ")") + "=";
  if (column.role != Role::kProperty && column.type == FieldType::kInteger) return name + std::string(cells.texts[row]);
  if (column.Form() == CellForm::kText) return name + "'" + std::string(cells.texts[row]) + "'";
  if (column.Form() == CellForm::kInteger) return name + std::to_string(cells.integers[row]);
  const Value cell = column.Form() == CellForm::kFloat ? Value(cells.floats[row]) : cells.values[row];
  return name + value::ToJson(cell);
}

/// The rows on one line, then the notes; or else the error. Text is in single quotes, and other values are in JSON.
std::string ReadPaths(const std::vector<std::string>& paths, const ReadOptions& options) {
  static ThreadPool pool;
  std::string shown;
  try {
    TableReader reader(paths, options, pool);
    std::uint64_t position = 0;
    const auto show = [&](std::span<const RowBatch> wave) {
      for (const RowBatch& batch : wave) {
        for (std::size_t row = 0; row < batch.Rows(); ++row) {
          if (!shown.empty()) shown += " |";
          for (std::size_t i = 0; i < batch.columns.size(); ++i) {
            if (reader.Columns()[i].role == Role::kIgnore || batch.columns[i].present[row] == 0) continue;
            shown += (shown.empty() ? "" : " ") + Show(reader.Columns()[i], batch.columns[i], row);
          }
        }
      }
    };
    reader.Scan(show, [&](std::uint64_t bytes) { position = bytes; });
    EXPECT_EQ(position, reader.RawSize());
    for (const std::string& note : reader.Notes()) shown += "\nnote: " + note;
    return shown;
  } catch (const Error& error) {
    EXPECT_EQ(error.Code(), ErrorCode::kInvalidInput);
    return std::string("error: ") + error.what();
  }
}

/// Reads files named a, b and so on, and checks that the size of the chunks makes no difference.
std::string Read(const std::vector<std::string>& contents, ReadOptions options = {}) {
  const test::ScratchDirectory directory;
  std::vector<std::string> paths;
  for (const std::string& bytes : contents) {
    paths.push_back(directory.PathOf(std::string(1, static_cast<char>('a' + paths.size()))));
    std::ofstream(paths.back()) << bytes;
  }
  std::string shown = ReadPaths(paths, options);
  options.chunk_bytes = 13;
  EXPECT_TRUE(ReadPaths(paths, options) == shown) << shown.substr(0, 200);
  const std::string prefix = directory.PathOf("");
  for (std::size_t at = shown.find(prefix); at != std::string::npos; at = shown.find(prefix))
    shown.erase(at, prefix.size());
  return shown;
}

std::string WithoutNotes(const std::string& shown) { return shown.substr(0, shown.find("\nnote: ")); }

template <class Unit>
std::string BytesOf(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - i : i)));
  }
  return bytes;
}

std::string Gzip(const std::string& text) {
  const test::ScratchDirectory directory;
  gzFile file = gzopen(directory.PathOf("z").c_str(), "wb");
  gzwrite(file, text.data(), static_cast<unsigned>(text.size()));
  gzclose(file);
  std::ifstream stream(directory.PathOf("z"));
  return {std::istreambuf_iterator<char>(stream), {}};
}

std::string Repeat(const std::string& text, int times) {
  std::string repeated;
  for (int i = 0; i < times; ++i) repeated += text;
  return repeated;
}

struct Case {
  std::string file;
  std::string expected;
  ReadOptions options;
};

TEST(TableReaderTest, FilesAsPeopleSaveThemGiveTheCleanResult) {
  const std::string clean = "id,name,score\n1,Zoë,1.5\n2,Al,\n";
  std::vector<std::string> variants{
      clean,
      "\xEF\xBB\xBF" + clean,
      "id,name,score\n1,Zo\xEB,1.5\n2,Al,\n",
      "id,name,score\r\n1,Zoë,1.5\r2,Al,",
      "id;name;score\n1;Zoë;1,5\n2;Al;\n;;\n;;\n",
      "id\tname\tscore\n1\tZoë\t1,5\n2\tAl\t\n",
      "id|name|score\n1|Zoë|15E-1\n\n   \n2|Al|\n\n\n",
      "sep=^\nid^name^score\n1^Zoë^1.5\n2^Al^\n",
      " ID , name , score \n1, \"Zoë\" , 1.5\n2,  Al , \n",
      "\"id\",\"name\",\"score\"\n\"1\",\"Zoë\",\"1.5\"\n\"2\",\"Al\",\"\"\n",
      "id,name,score,,\n1,Zoë,1.5,,\n2,Al,\n",
      "id,name,score\n1,Zoë,1.5\n2,Al,n/a\n",
      "Staff report,,\n,,\n" + clean,
      "\"Staff\" report, May\n" + clean,
      "# Exported: today, at noon, by me\n# Source: id\n" + clean,
      "Details,,Values\n" + clean,
      "```csv\n" + clean + "```\n",
      Gzip(clean),
      Gzip(clean.substr(0, 19)) + Gzip(clean.substr(19)) + std::string(3, '\0'),
      "{\"id\": 1, \"name\": \"Zo\\u00eb\", \"score\": 1.5}\r\n\n{\"score\": null, \"name\": \"Al\", \"id\": 2}",
  };
  const std::u16string_view utf16 = u"\uFEFFid,name,score\n1,Zoë,1.5\n2,Al,\n";
  const std::u32string_view utf32 = U"\uFEFFid,name,score\n1,Zoë,1.5\n2,Al,\n";
  for (const bool big_endian : {false, true}) {
    for (const std::size_t start : {0, 1}) {
      variants.push_back(BytesOf(utf16.substr(start), big_endian));
      variants.push_back(BytesOf(utf32.substr(start), big_endian));
    }
  }
  for (const std::string& variant : variants) {
    EXPECT_EQ(WithoutNotes(Read({variant})), "#id=1 name='Zoë' score=1.5 | #id=2 name='Al'") << variant;
  }
}

TEST(TableReaderTest, ReadsHeadersAndValues) {
  const std::vector<Case> cases{
      // Headers.
      {"p:id(P),:Label,age:INT,x:IGNORE,n\n1,A;B,3,z,4\n", "#p(P)='1' labels='A;B' age=3 n='4'"},
      {":ID（P）{id-type:long}\n1\n", "#(P)=1"},
      {":START_ID(P)|:END_ID(Q)|:TYPE\n1|2|T\n",
       "from(P)=1 to(Q)=2 type='T'",
       {.kind = TableKind::kRelationships, .id_type = FieldType::kInteger}},
      {"~id,~label,d:Date,n:Int(single)\n1,A,2024-01-31,2\n", R"(#id='1' labels='A' d="2024-01-31" n=2)"},
      {"~id,~from,~to,~label\n9,1,2,T\n", "id='9' from='1' to='2' type='T'", kEdges},
      {"from,to,Source,Target,Type\n1,2,a,b,T\n", "from=1 to=2 from='a' to='b' type='T'", kEdges},
      {"# from,to\n1,2\n", "from='1' to='2'", kEdges},
      {"id,label,dc:title\nx,A,t\n", "#id='x' labels='A' dc:title='t'"},
      {"id,label\n1,A\n", "#id=1 label='A'", {.has_label_or_type = true}},
      {"word,count\nid,5\nto,6\n", "word='id' count=5 | word='to' count=6"},
      {"a;b\n1,5;2,5\n", "a=1.5 b=2.5"},
      {"id,name\n", ""},
      {"id a\n1 \"x y\"\n", "#id=1 a='x y'", {.delimiter = ' '}},
      // Text.
      {"a,b,c,d\n\"\",,\" x \",5'11\"\n", "a='' c=' x ' d='5'11\"'"},
      {"a:string,b\nx ,y \n", "a='x ' b='y'"},
      {"a\n\xCC\xE8\xF0\n", "a='Мир'", {.encoding = "cp1251"}},
      // Declared types.
      {"a:long,b:long,c:int,d:int,e:int\n-9223372036854775808,\"1,234\",12.0,1.2E+3,\"\"\n",
       "a=-9223372036854775808 b=1234 c=12 d=1200"},
      {"a:double;b:long;c:float\n1.234,5;1.234;−2\n", "a=1234.5 b=1234 c=-2.0"},
      {"a:boolean,b:bool,c:boolean\nYes,0,WAHR\n", "a=true b=false c=true"},
      {"a:int[],b:string[],c:int[],d:json\n1;2,x;;y,\"\",[[1]]\n", R"(a=[1,2] b=["x","","y"] c=[] d=[[1]])"},
      {"a:date,b:date,c:localtime,d:duration\n31 Jan 2024,2015-W30-2,2:30 PM,P1D\n",
       R"(a="2024-01-31" b="2015-07-21" c="14:30:00" d="P1D")"},
      {"a:datetime{timezone:Europe/Oslo},b:time{timezone:+02:00}\n2024-07-01 12:00,10:00\n",
       R"(a="2024-07-01T12:00:00+02:00[Europe/Oslo]" b="10:00:00+02:00")"},
      {"a:point\tb:point{crs:WGS-84}\n{x:1, y:2}\t{x:1, y:2}\n",
       "a=" + value::ToJson(Point{7203, 1, 2}) + " b=" + value::ToJson(Point{4326, 1, 2})},
      // Inferred types.
      {"id,a,b,c\n1,1,1,TRUE\n02,2.5,007,false\n", "#id='1' a=1.0 b='1' c=true | #id='02' a=2.5 b='007' c=false"},
      {"a,b,c\n9223372036854775808,+4712345678,NA\n", "a='9223372036854775808' b='+4712345678' c='NA'"},
      {"a\n9007199254740993\n0.5\n", "a='9007199254740993' | a='0.5'"},
      {"a\n\"1,234\"\n\"1,234,567\"\n", "a=1234 | a=1234567"},
      {"a;b\n1.234;0,5\n", "a=1234 b=0.5"},
      {"a;b\n1,234;1\u00A0234,5\n", "a=1.234 b=1234.5"},
      {"a;b\n1.234;x\n", "a=1.234 b='x'", {.decimal_mark = DecimalMark::kPoint}},
      {"a,b\n03/04/2025,3/4/2025\n13/04/2025,4/13/2025\n",
       R"(a="2025-04-03" b="2025-03-04" | a="2025-04-13" b="2025-04-13")"},
      {"a\n03.04.2025\n", R"(a="2025-03-04")", {.date_order = DateOrder::kMonthFirst}},
      {"a,b,c\n\"March 3rd, 2025\",2025/3/4 0:05,2025-03-04 10:00:00.5+0530\n",
       R"(a="2025-03-03" b="2025-03-04T00:05:00" c="2025-03-04T10:00:00.5+05:30")"},
      // JSON Lines.
      {R"({"id": "a", "labels": ["A", "B"], "n": 1, "s": "007"})"
       "\n"
       R"({"id": 2, "n": 1.5, "m": {"k": [true]}, "s": ""})",
       R"(#id='a' labels='A;B' n=1 s='007' | #id='2' n=1.5 s='' m={"k":[true]})"},
      {R"({"source": 1, "target": 2, "d:date": "2024-01-31", "f:float[]": [1, 2]})",
       R"(from='1' to='2' d="2024-01-31" f=[1.0,2.0])", kEdges},
  };
  for (const Case& test : cases) EXPECT_EQ(Read({test.file}, test.options), test.expected) << test.file;
}

TEST(TableReaderTest, NamesThePlaceAndCauseOfWhatIsWrongOrAssumed) {
  const std::string many = "id,name\n" + Repeat("1,x\n", 20'000);
  const std::string zipped = Gzip(many);
  const std::vector<Case> cases{
      {"", "error: a: the file is empty"},
      {"PK\3\4", "error: a: this is a zip archive"},
      {zipped.substr(0, zipped.size() - 3), "error: a: the gzip file is cut short"},
      {zipped + "junk", "error: a: the gzip file is damaged"},
      {many + "2,Zo\xEB\n", "name='Zoë'\nnote: a: not UTF-8, so read as Windows-1252"},
      {many + "2,é\n3,Zo\xEB\n", "error: a, line 20003: after '3,Zo', byte 0xEB is not valid UTF-8"},
      {"a\nZo\xEB\né\n", "error: a, line 3: the file's encoding is mixed"},
      {"a\n\xCC\xEE\xF1\xEA\xE2\xE0\n", "error: a, line 2: the file's encoding is not UTF-8, and does not look like"},
      {BytesOf(std::u16string_view(u"\uFEFFa\nb"), false) + "c", "error: a, line 2: after 'b', the bytes here are not"},
      {"a\n", "error: unknown encoding 'klingon'", {.encoding = "klingon"}},
      {many + "2,\"x\n3,y\n", "error: a, line 20002, column 2 (name): the quote that opens this field is never closed"},
      {"a,b\n1,\"x\"y\n", "error: a, line 2, column 2 (b): text follows the quote"},
      {"a,b\n\"x\ny\",2\n3\n", "error: a, line 4, column 2 (b): the row that starts with '3' has 1 field(s)"},
      {"id,b\n1,2,3\n4,5,6\n", "error: a, line 2, column 3: the row that starts with '1' has 3 field(s)"},
      {",id\n0,1\n", "error: a, line 2, column 1: '0' is in a column without a name"},
      {"id,n\n1,2\n2,3\nTotal,5\n", "error: a, line 4, column 1 (id): the last row looks like totals"},
      {"id,n\n,2\n", "error: a, line 2, column 1 (id): the id is missing"},
      {"1,2\n3,4\n", "error: a, line 1: the first row holds only numbers"},
      {"a,b,a\n", "error: a, line 1, column 3 (a): an earlier column has the same name"},
      {":ID,a:itn\n", "error: a, line 1, column 2 (a:itn): 'itn' is not a type"},
      {":START_ID,:END_ID\n", "column 1 (:START_ID): this column belongs in a file for --relationships"},
      {"a,b\n", "error: a, line 1: relationships need the columns source and target", kEdges},
      {"a:int,b:int\n1,x\ny,2\n", "error: a, line 2, column 2 (b:int): 'x' is not an integer"},
      {"a:int\n1.00000000000000000001\n", "is not an integer"},
      {"a:long\n9223372036854775808\n", "is too large for a 64-bit integer"},
      {"a:double\n1e400\n", "'1e400' is not a number that a 64-bit float can hold"},
      {"a:int[]\n1;\x1b\n", "'\\x1b' is not an integer; the list is split at ';'"},
      {"a:date\n2023-02-29\n", "'2023-02-29' is not a date"},
      {"a:date\n45321\n", "'45321' is not a date"},
      {"a\n1\nabout 2\n3\n", "error: a, line 3, column 1 (a): 'about 2' is not a number, unlike 2 other values"},
      {"a\n01/01/2025\n03/04/2025\n", "error: a, line 3, column 1 (a): '03/04/2025' is ambiguous"},
      {"a:date[]\n03/04/2025\n", "pass --date-order"},
      {"a\n13/04/2025\n04/13/2025\n", "line 3, column 1 (a): '04/13/2025' has its day and month in another order"},
      {"a;b\n1.234;x\n", "error: a, line 2, column 1 (a): '1.234' is ambiguous"},
      {"a\n\"1,234\"\n", "pass --decimal-mark"},
      {"a;b\n1,5;x\n2.5;y\n", "has another decimal mark"},
      {"a\n1 kg\n2 kg\n",
       "note: a, line 2, column 1 (a): '1 kg' is not a plain number, so the whole column was read as text"},
      {"a\n1\nNA\n", "note: a, line 3, column 1 (a): 'NA' was read as no value"},
      {"My list\nid,a\n1,2\n", "note: a: skipped 1 line(s) above the header, from 'My list'"},
      {"{\"a\": 1}\n{\"a\": 1,}\n", "error: a, line 2: '{\"a\": 1,}' is not one whole JSON object"},
      {"{\"a\": 1}\n[1]\n", "error: a, line 2: '[1]' is not a JSON object"},
      {R"({"a": 1, "a": 2})", "error: a, line 1, column 1 (a): the object has this key twice"},
      {R"({"a": 9223372036854775808})", "column 1 (a): 9223372036854775808 is too large"},
      {R"({"id": 1.5})", "column 1 (id): '1.5' is neither a string nor an integer"},
  };
  for (const Case& test : cases) {
    const std::string shown = Read({test.file}, test.options);
    EXPECT_THAT(shown.substr(shown.size() - std::min<std::size_t>(shown.size(), 400)), HasSubstr(test.expected));
  }
}

TEST(TableReaderTest, LaterFilesRepeatTheHeaderOrHaveNone) {
  EXPECT_EQ(Read({"id;n\n", "1;1\n", "", Gzip("ID;N\n2;2,5")}), "#id=1 n=1.0 | #id=2 n=2.5");
  EXPECT_THAT(Read({"id,n\n", "n,id\n1,2\n"}), HasSubstr("error: b: the header differs from that of a"));
  EXPECT_THAT(Read({"id,n:int\n", "1,2\n2,x\n"}), HasSubstr("error: b, line 2, column 2 (n:int)"));
}

TEST(TableReaderTest, RowsComeInFileOrderAndTheLastOneDecidesTheType) {
  std::string file = "n\n";
  std::string expected;
  for (int i = 0; i < 20'000; ++i) {
    file += std::to_string(i) + "\n";
    expected += "n=" + std::to_string(i) + ".0 | ";
  }
  EXPECT_TRUE(Read({file + "0.5\n"}) == expected + "n=0.5");
}

TEST(TableReaderTest, ReadsAPipeAndReportsAMissingFile) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  ASSERT_EQ(write(ends[1], "id\n1\n", 5), 5);
  close(ends[1]);
  EXPECT_EQ(ReadPaths({"/dev/fd/" + std::to_string(ends[0])}, {}), "#id=1");
  close(ends[0]);

  const test::ScratchDirectory directory;
  EXPECT_THAT(ReadPaths({directory.PathOf("gone.csv")}, {}), HasSubstr("gone.csv: cannot open the file: No such file"));
  EXPECT_THAT(ReadPaths({directory.Path()}, {}), HasSubstr("this is a directory"));
}

}  // namespace
}  // namespace hedgerow::transfer
