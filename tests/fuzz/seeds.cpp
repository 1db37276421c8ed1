// Usage: fuzz_seeds SOURCE_FOLDER OUT. Writes each fuzzer's first inputs to a folder of OUT.
#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "fuzz/input.h"
#include "hedgerow/hedgerow.h"
#include "history/manifest.h"
#include "server/bolt/packstream.h"
#include "support/scratch_directory.h"

namespace hedgerow::fuzz {
namespace {

namespace fs = std::filesystem;

class Corpus {
 public:
  explicit Corpus(fs::path folder) : folder_(std::move(folder)) { fs::create_directories(folder_); }
  void Add(std::string_view seed) {
    std::ofstream(folder_ / fmt::format("seed-{}", ++count_), std::ios::binary) << seed;
  }

 private:
  fs::path folder_;
  int count_ = 0;
};

std::string Contents(const fs::path& path) {
  return (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
}

/// The statements of the query tests.
void AddStatements(const fs::path& scripts, Corpus corpus) {
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(scripts)) {
    if (entry.path().extension() != ".test") continue;
    std::ifstream script(entry.path());
    for (std::string line; std::getline(script, line);) {
      if (!line.starts_with("query") && !line.starts_with("statement")) continue;
      std::string statement;
      while (std::getline(script, line) && !line.empty() && line != "----") statement += line + '\n';
      corpus.Add(statement);
    }
  }
}

void AddTables(Corpus corpus) {
  const test::ScratchDirectory scratch;
  Database database = Database::Open(":memory:");
  database.Execute(kSmallGraph);
  database.Export({.path = scratch.PathOf("export")});
  std::vector<std::pair<std::string, std::string>> tables = {
      {"id,name,born,size\n1,Hazel,03/04/2025,1.5\n2,\"a \"\"b\"\"\nc\",2025-01-31,-7e3\n", "from,to,type\n1,2,R\n"},
      {"\xEF\xBB\xBFsep=;\r\nId;Price;Ok;labels\r\nx;1.234,5;true;B\r\ny; 7 ;FALSE;\r\n", "src;dst\nx;y"},
      {":ID(S)\tt:string[]\tp:point\td:duration\tn:int[]\t:LABEL\t:IGNORE\n1\ta;b\t{x:1,y:2}\tP1DT2H\t1;2\tB;C\tz\n",
       ":START_ID(S)\t:END_ID(S)\t:TYPE\tat:datetime\n1\t1\tR\t2020-01-01T10:00+01:00[Europe/Oslo]\n"},
      {"~id,~label,n:Int,t:localtime\nv,B,3,10:15\n", "~id,~from,~to,~label\ne,v,v,R\n"},
      {std::string("\xFF\xFEi\0d\0\n\0\xE9\0\n\0", 12), "source,target\n\xE9,\xE9\n"}};
  for (const fs::directory_entry& file : fs::directory_iterator(scratch.PathOf("export"))) {
    if (file.path().filename().string().starts_with("nodes"))
      tables.emplace_back(Contents(file), ":START_ID,:END_ID\n0,0\n");
  }
  for (const char options : {'\0', '\x22'}) {
    for (const auto& [nodes, relationships] : tables) {
      corpus.Add(fmt::format("{}{}{}{}", options, nodes, kSeparator, relationships));
    }
  }
  corpus.Add(fmt::format("\x01{}{}{}", R"({"id": 1, "a": [1, 2.5], "m": {"k": null}, "d:date": "2020-01-01"})",
                         kSeparator, R"({"source": 1, "target": 1, "type": "R"})"));
}

std::string PartOf(Part kind, std::string_view body) {
  return fmt::format("{}{}{}", static_cast<char>(kind), body, kSeparator);
}

std::string SegmentPart(const std::string& name, std::string_view file) {
  constexpr std::size_t kFirstArray = 64;
  constexpr std::size_t kFooterBytes = 16;
  const auto body_size = LoadUnaligned<std::uint64_t>(AsBytes(file).last(kFooterBytes).data());
  ByteWriter part;
  part.Fixed<std::uint64_t>(std::stoull(name.substr(name.find('-') + 1), nullptr, 16));
  part.Raw(AsBytes(file.substr(kFirstArray, body_size - kFirstArray)));
  return PartOf(Part::kSegment, part.Take());
}

/// The database in the form that the storage fuzzer reads.
std::string ImageOf(const std::string& path) {
  const std::shared_ptr<io::Directory> directory = io::OpenLocalDirectory(path, false);
  const auto read = [&](const std::string& name) { return directory->Open(name, io::OpenMode::kRead)->ReadAll(); };
  const std::vector<std::string> manifests = directory->List("manifest-");
  const history::LogSeq sealed = history::NewestManifest(*io::MakeDirectoryStore(directory)).position;
  std::string image;
  for (history::LogSeq position = 1; position <= sealed; ++position) image += PartOf(Part::kRecord, "unread");
  if (sealed > 0) image += PartOf(Part::kManifest, read(manifests.back()).substr(kManifestHeaderBytes));
  history::OpenLocalLog(directory, false)->Replay(sealed + 1, [&](history::LogSeq, ByteSpan record, std::string_view) {
    image += PartOf(Part::kRecord, AsText(record));
  });
  for (const std::string& name : directory->List("segment-")) image += SegmentPart(name, read(name));
  return image;
}

/// Adds the database as each statement leaves it.
void AddImages(bool checkpoints, Corpus corpus) {
  const std::vector<std::vector<const char*>> lives = {
      {kSmallGraph, "CREATE CONSTRAINT FOR (a:A) REQUIRE a.id IS UNIQUE",
       "MATCH (b:B {id: 3}) SET b:C, b.x = time('10:00+01:00'), b.map = null REMOVE b:B",
       "MATCH (a:A {id: 2}) DETACH DELETE a", "CREATE INDEX w FOR ()-[r:R]-() ON (r.w)", "DROP INDEX w"},
      {"UNWIND range(1, 4) AS i CREATE (:A {v: [i, 1], t: 'a b' + i, p: point({x: i, y: 1}), id: i})",
       "CREATE VECTOR INDEX FOR (a:A) ON a.v", "CREATE FULLTEXT INDEX FOR (a:A|B) ON EACH [a.t]",
       "CREATE POINT INDEX FOR (a:A) ON a.p", "CREATE INTERVAL INDEX FOR (a:A) ON (a.id, a.to)",
       "MATCH (a:A {id: 2}) SET a = {v: [1, 2, 3], t: 'c'}"},
      {"CREATE (a:A {id: 1}), (b:B), (c:B), HYPEREDGE :H {w: 1} CONNECTING [a, b, c, a], HYPEREDGE :G "
       "CREATE HYPEREDGE :H FROM [{node: a, properties: {role: 'x'}}] TO [b]",
       "CALL hedgerow.metadata.set('k', 'v')", "MATCH HYPEREDGE h:H {w: 1} DELETE h"},
      {"CREATE (:A {name: 'hazel'})", "CREATE TEXT INDEX FOR (a:A) ON (a.name)",
       "CREATE CONSTRAINT named FOR (a:A) REQUIRE a.name IS :: STRING | LIST<STRING NOT NULL>",
       "MATCH (a:A) SET a.name = 'elder'", "DROP CONSTRAINT named"},
      {"UNWIND range(0, 69) AS i CREATE (:A {name: toString(i % 2), odd: CASE i % 2 WHEN 1 THEN i * 1000 END, "
       "rare: CASE i WHEN 66 THEN [0.1, 0.2] END})",
       "MATCH (a:A) WHERE id(a) IN [3, 68] SET a:B CREATE (a)-[:R]->(a)", "MATCH (a:B {odd: 3000}) DETACH DELETE a"},
      {"CREATE (a), (b), (a)-[:A]->(b), (a)-[:B]->(b), (a)-[:C]->(b), (a)-[:D]->(a), (a)-[:E]->(b), (a)-[:F]->(b), "
       "(b)-[:G]->(b), (a)-[:H]->(b), (b)-[:I]->(a)"}};
  for (const std::vector<const char*>& statements : lives) {
    const test::ScratchDirectory scratch;
    Database database = Database::Open(scratch.Path());
    for (const char* statement : statements) {
      database.Execute(statement);
      if (checkpoints) database.Checkpoint();
      corpus.Add(ImageOf(scratch.Path()));
    }
    // The frames themselves, which a fuzzer can only tear.
    constexpr std::size_t kLogHeaderBytes = 16;
    if (checkpoints) continue;
    corpus.Add(PartOf(Part::kLogTail, Contents(scratch.PathOf("log-0000000000000001")).substr(kLogHeaderBytes)));
  }
}

void AddBoltMessages(Corpus corpus) {
  const Result values =
      Database::Open(":memory:")
          .Execute(
              "RETURN -200, 1.5, 'é', [null, {k: true}], date(), time(), localtime(), localdatetime(), datetime(), "
              "datetime({timezone: 'Europe/Oslo'}), duration('P1D'), point({x: 1, y: 2}), point({x: 1, y: 2, z: 3})");
  for (const Value& value : values[0]) {
    std::string message;
    server::bolt::Packer packer(message, {});
    packer.StartStructure(0x10, 1);
    packer.Pack(value);
    corpus.Add(message);
    corpus.Add(std::string{0, static_cast<char>(message.size())} + message + std::string(2, 0));
  }
}

void AddHttpRequests(Corpus corpus) {
  corpus.Add("GET / HTTP/1.1\r\nHost: [::1]:7474\r\nOrigin: http://localhost\r\nContent-Length: 2\r\n\r\n{}");
  corpus.Add("POST /db HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\n");
  corpus.Add(R"({"statement": "RETURN 1", "accessMode": "READ", "maxExecutionTime": 1, "bookmarks": ["b"]})");
  for (const char* typed :
       {R"x("Point", "_value": "SRID=4326;POINT(1 2)")x", R"("Base64", "_value": "AP8=")",
        R"("ZonedDateTime", "_value": "2020-01-02T01:02+01:00[Europe/Oslo]")", R"("Duration", "_value": "P1DT2S")",
        R"("List", "_value": [{"$type": "Float", "_value": "1"}])"}) {
    corpus.Add(fmt::format(R"({{"parameters": {{"v": {{"$type": {}}}}}}})", typed));
  }
}

}  // namespace
}  // namespace hedgerow::fuzz

int main(int argc, char** argv) {
  namespace fuzz = hedgerow::fuzz;
  if (argc != 3) return 2;
  const std::filesystem::path out = argv[2];
  fuzz::AddStatements(std::filesystem::path(argv[1]) / "tests/query", fuzz::Corpus(out / "cypher"));
  fuzz::AddTables(fuzz::Corpus(out / "csv"));
  fuzz::AddBoltMessages(fuzz::Corpus(out / "packstream"));
  fuzz::AddHttpRequests(fuzz::Corpus(out / "http"));
  fuzz::AddImages(false, fuzz::Corpus(out / "log"));
  fuzz::AddImages(true, fuzz::Corpus(out / "segment"));
}
