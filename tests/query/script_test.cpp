// Runs every .test script below this folder in every mode. A script is steps with blank lines between them:
//
//   statement ok            Then a statement; and optionally "----" and its changes, such as "+nodes 2, properties 1".
//   statement error STATUS  Then a statement that fails with a Neo4j status code that ends in STATUS.
//   query [rowsort]         Then a statement, "----", and its rows with " | " between values. rowsort ignores order.
//   parameters JSON         For the steps that follow.
//   restart                 Closes the database and opens it again.
//
// A line that starts with # is a comment.
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "hedgerow/error.h"
#include "query/scratch_database.h"
#include "value/json.h"

namespace hedgerow::test {
namespace {

using Lines = std::vector<std::string>;

constexpr std::string_view kFolder = HEDGEROW_SOURCE_DIR "/tests/query/";

struct Step {
  int line = 0;
  std::string directive;
  std::string statement;
  std::optional<Lines> expected;
};

std::string WithoutAlignment(std::string row) {
  for (std::size_t gap = row.find("  | "); gap != std::string::npos; gap = row.find("  | ")) row.erase(gap, 1);
  return row;
}

std::vector<Step> ParseScript(const std::string& path) {
  std::vector<Step> steps;
  std::ifstream file(path);
  bool is_in_step = false;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    ++number;
    if (line.starts_with('#')) continue;
    if (!std::exchange(is_in_step, !line.empty())) {
      if (is_in_step) steps.push_back({number, line});
    } else if (line == "----") {
      steps.back().expected.emplace();
    } else if (!steps.back().expected) {
      steps.back().statement += line + '\n';
    } else if (is_in_step) {
      steps.back().expected->push_back(WithoutAlignment(line));
    }
  }
  return steps;
}

Lines RowsOf(const Result& result) {
  Lines rows;
  for (const Result::Row row : result) {
    std::string& text = rows.emplace_back();
    for (const Value& cell : row) text += (text.empty() ? "" : " | ") + cell.ToString();
  }
  return rows;
}

std::string ChangesOf(const Result& result) {
  const Counters& changes = result.Changes();
  std::string text;
  for (const auto& [name, count] : {std::pair("+nodes", changes.nodes_created),
                                    {"-nodes", changes.nodes_deleted},
                                    {"+relationships", changes.relationships_created},
                                    {"-relationships", changes.relationships_deleted},
                                    {"+hyperedges", changes.hyperedges_created},
                                    {"-hyperedges", changes.hyperedges_deleted},
                                    {"+labels", changes.labels_added},
                                    {"-labels", changes.labels_removed},
                                    {"properties", changes.properties_set},
                                    {"+indexes", changes.indexes_added},
                                    {"-indexes", changes.indexes_removed},
                                    {"+constraints", changes.constraints_added},
                                    {"-constraints", changes.constraints_removed}}) {
    if (count > 0) text += (text.empty() ? "" : ", ") + std::string(name) + " " + std::to_string(count);
  }
  return text.empty() ? "nothing" : text;
}

class QueryScriptTest : public testing::TestWithParam<std::tuple<std::string, Mode>> {
 protected:
  void Run(const Step& step) {
    constexpr std::string_view kParameters = "parameters ";
    constexpr std::string_view kError = "statement error ";
    if (step.directive == "restart") return database_.Restart();
    if (step.directive.starts_with(kParameters)) {
      parameters_ = value::FromJson(step.directive.substr(kParameters.size())).AsMap();
      return;
    }
    try {
      Compare(step, database_.Execute(step.statement, parameters_));
    } catch (const Error& error) {
      EXPECT_TRUE(step.directive.starts_with(kError) && error.Status().ends_with(step.directive.substr(kError.size())))
          << error.Status() << ": " << error.what();
    }
  }

  static void Compare(const Step& step, const Result& result) {
    if (step.directive == "statement ok") {
      if (!step.expected) return;
      EXPECT_EQ(Lines{ChangesOf(result)}, *step.expected);
      return;
    }
    ASSERT_TRUE((step.directive == "query" || step.directive == "query rowsort") && step.expected)
        << "it succeeded, after `" << step.directive << '`';
    Lines actual = RowsOf(result);
    Lines expected = *step.expected;
    if (step.directive == "query rowsort") {
      std::ranges::sort(actual);
      std::ranges::sort(expected);
    }
    EXPECT_EQ(actual, expected);
  }

  ScratchDatabase database_{std::get<Mode>(GetParam())};
  Map parameters_;
};

TEST_P(QueryScriptTest, MatchesExpectedResults) {
  const std::string path = std::string(kFolder) + std::get<std::string>(GetParam()) + ".test";
  const std::vector<Step> steps = ParseScript(path);
  ASSERT_FALSE(steps.empty());
  for (const Step& step : steps) {
    const testing::ScopedTrace trace(path.c_str(), step.line, step.statement);
    Run(step);
  }
  database_.Check();
}

Lines ScriptNames() {
  Lines names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(kFolder)) {
    if (entry.path().extension() == ".test")
      names.push_back(entry.path().lexically_relative(kFolder).replace_extension());
  }
  std::ranges::sort(names);
  return names;
}

std::string NameOf(const testing::TestParamInfo<QueryScriptTest::ParamType>& info) {
  std::string name = std::get<std::string>(info.param) + "_" + std::get<Mode>(info.param).name;
  std::ranges::replace(name, '/', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(Scripts, QueryScriptTest,
                         testing::Combine(testing::ValuesIn(ScriptNames()), testing::ValuesIn(kModes)), NameOf);

}  // namespace
}  // namespace hedgerow::test
