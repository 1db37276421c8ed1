#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <utility>

namespace hedgerow {
namespace {

namespace fs = std::filesystem;

/// Each folder's floor, and its step on that floor. Folders on the same step do not know each other.
const std::map<std::string, std::pair<int, int>> kFloors{
    {"base", {1, 0}},       {"value", {1, 1}},   {"io", {1, 1}},       {"storage", {2, 0}},   {"index", {2, 1}},
    {"graph", {3, 0}},      {"history", {4, 0}}, {"txn", {4, 1}},      {"functions", {5, 0}}, {"cypher", {5, 1}},
    {"plan", {5, 2}},       {"exec", {5, 3}},    {"transfer", {6, 0}}, {"algo", {6, 0}},      {"partition", {6, 0}},
    {"procedures", {6, 1}}, {"api", {7, 0}},     {"server", {8, 0}},   {"cluster", {8, 1}},   {"federation", {8, 2}},
    {"cli", {9, 0}},
};

/// The folder that a path below src/ or include/ belongs to.
std::string FolderOf(const std::string& path) {
  if (path == "hedgerow/error.h" || path == "hedgerow/ids.h" || path == "hedgerow/counters.h") return "base";
  if (path == "hedgerow/value.h" || path == "hedgerow/temporal.h") return "value";
  if (path == "hedgerow/history.h") return "history";
  if (path == "hedgerow/transfer.h") return "transfer";
  return path.starts_with("hedgerow/") ? "api" : path.substr(0, path.find('/'));
}

bool MayInclude(const std::string& file, const std::string& header) {
  const auto from = kFloors.find(FolderOf(file));
  const auto to = kFloors.find(FolderOf(header));
  if (from == kFloors.end() || to == kFloors.end() || header.find("..") != std::string::npos) return false;
  // Only the public headers are installed.
  if (file.starts_with("hedgerow/") && !header.starts_with("hedgerow/")) return false;
  return from == to || to->second < from->second;
}

/// The project header that a line includes, or nothing.
std::string IncludedBy(const std::string& line) {
  if (!line.starts_with("#include")) return "";
  const std::size_t open = line.find_first_of("\"<");
  if (open == std::string::npos) return "";
  const std::string header = line.substr(open + 1, line.find_first_of("\">", open + 1) - open - 1);
  return line[open] == '"' || kFloors.contains(FolderOf(header)) ? header : "";
}

TEST(FloorsTest, RuleAllowsOnlyTheWayDown) {
  EXPECT_TRUE(MayInclude("exec/a.cpp", "plan/b.h"));
  EXPECT_TRUE(MayInclude("io/a.cpp", "hedgerow/error.h"));
  EXPECT_FALSE(MayInclude("plan/a.cpp", "exec/b.h"));
  EXPECT_FALSE(MayInclude("io/a.cpp", "hedgerow/value.h"));
  EXPECT_FALSE(MayInclude("exec/a.cpp", "hedgerow/database.h"));
  EXPECT_FALSE(MayInclude("hedgerow/database.h", "base/error.h"));
  EXPECT_FALSE(MayInclude("base/a.cpp", "base/../cli/b.h"));
}

TEST(FloorsTest, FoldersIncludeOnlyLowerFloors) {
  int includes = 0;
  for (const fs::path root : {HEDGEROW_SOURCE_DIR "/src", HEDGEROW_SOURCE_DIR "/include"}) {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(root)) {
      const fs::path& path = entry.path();
      if (path.extension() != ".h" && path.extension() != ".cpp") continue;
      const std::string file = path.lexically_relative(root).string();
      EXPECT_TRUE(kFloors.contains(FolderOf(file))) << file << " is in a folder that has no floor";
      std::ifstream stream(path);
      for (std::string line; std::getline(stream, line);) {
        const std::string header = IncludedBy(line);
        if (header.empty()) continue;
        ++includes;
        EXPECT_TRUE(MayInclude(file, header)) << file << " must not include " << header;
      }
    }
  }
  EXPECT_GT(includes, 0);
}

}  // namespace
}  // namespace hedgerow
