#include <gtest/gtest.h>

#include <fstream>
#include <optional>
#include <random>
#include <sstream>

#include "support/scratch_directory.h"
#include "support/shared_data.h"
#include "transfer/csv_splitter.h"
#include "transfer/csv_writer.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

using Record = std::vector<std::optional<std::string>>;

struct Records {
  std::vector<Record> records;
  std::vector<std::uint64_t> lines;
};

Records ReadRecords(const std::string& path, std::size_t chunk_bytes) {
  ChunkReader reader(InputFile(path), "", chunk_bytes);
  reader.RespectQuotes(',');
  Records read;
  for (TextChunk chunk; reader.Next(chunk);) {
    for (CsvSplitter splitter(chunk, ',', path); splitter.Next();) {
      read.lines.push_back(splitter.Line());
      Record& record = read.records.emplace_back();
      for (const CsvField& field : splitter.Fields()) {
        record.push_back(field.quoted || !field.text.empty() ? std::optional<std::string>(field.text) : std::nullopt);
      }
    }
  }
  return read;
}

TEST(CsvTest, WhatIsWrittenReadsBackWhereverChunksEnd) {
  const std::vector<std::string> pieces{"a", "bc", ",", "\"", "\n", "\r\n", "\r.", " ", "é", "😀", ";"};
  const std::vector<std::string> line_ends{"\n", "\r\n", "\r"};
  std::mt19937 random(1);
  std::string text;
  CsvWriter writer(text);
  Records written;
  std::uint64_t line = 1;
  for (int row = 0; row < 3000; ++row) {
    written.lines.push_back(line++);
    Record& record = written.records.emplace_back(2 + (random() % 3));
    for (std::optional<std::string>& field : record) {
      if (random() % 5 == 0) {
        writer.Absent();
        continue;
      }
      field = "";
      for (std::size_t length = random() % 5; length > 0; --length) {
        const std::string& piece = pieces[random() % pieces.size()];
        *field += piece;
        line += piece[0] == '\n' || piece[0] == '\r' ? 1 : 0;
      }
      writer.Text(*field);
    }
    writer.EndRow();
    text.replace(text.size() - 1, 1, line_ends[random() % line_ends.size()]);
  }
  const test::ScratchDirectory directory;
  std::ofstream(directory.PathOf("t.csv")) << text;
  for (const std::size_t chunk_bytes : {1, 2, 3, 7, 64, 5000, 1 << 20}) {
    const Records read = ReadRecords(directory.PathOf("t.csv"), chunk_bytes);
    EXPECT_TRUE(read.records == written.records) << chunk_bytes;
    EXPECT_TRUE(read.lines == written.lines) << chunk_bytes;
  }
}

TEST(CsvTest, WriterKeepsTextFromBecomingAFormula) {
  const auto write = [](bool guard) {
    std::string out;
    CsvWriter writer(out, {.guard_formulas = guard});
    for (const char* text : {"=1+1", "+1", "-x", "@a", "\tb", "\rc", " =d", "a=b", "=\"q\""}) writer.Text(text);
    writer.Literal("-5");
    return out;
  };
  EXPECT_EQ(write(true), "'=1+1,'+1,'-x,'@a,\"'\tb\",\"'\rc\",\"' =d\",a=b,\"'=\"\"q\"\"\",-5");
  EXPECT_EQ(write(false), "=1+1,+1,-x,@a,\"\tb\",\"\rc\",\" =d\",a=b,\"=\"\"q\"\"\",-5");
}

TEST(CsvTest, CsvSpectrumParsesToItsJson) {
  const std::optional<std::string> folder = test::FindSharedData("data/csv");
  if (!folder) GTEST_SKIP() << test::MissingSharedData("data/csv");
  for (const char* name : {"comma_in_quotes", "empty", "empty_crlf", "escaped_quotes", "json", "newlines",
                           "newlines_crlf", "quotes_and_newlines", "simple", "simple_crlf", "utf8"}) {
    const std::vector<Record> records = ReadRecords(*folder + "/csvs/" + name + ".csv", 16).records;
    List rows;
    for (const Record& record : std::span(records).subspan(1)) {
      Map row;
      for (std::size_t i = 0; i < record.size(); ++i) row[*records[0].at(i)] = record[i].value_or("");
      rows.emplace_back(row);
    }
    std::ostringstream json;
    json << std::ifstream(*folder + "/json/" + name + ".json").rdbuf();
    EXPECT_EQ(Value(rows), value::FromJson(json.str())) << name;
  }
}

}  // namespace
}  // namespace hedgerow::transfer
