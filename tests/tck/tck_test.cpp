// The openCypher TCK, and proof that its runner can fail.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "support/shared_data.h"
#include "tck/expected_value.h"
#include "tck/runner.h"

namespace hedgerow::tck {
namespace {

constexpr std::size_t kCases = 3897;

std::vector<std::filesystem::path> FeatureFiles(const std::string& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".feature") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

void RunWholeTck(RunSettings settings) {
  const std::string name = "data/opencypher-tck";
  const std::optional<std::string> folder = test::FindSharedData(name);
  if (!folder) GTEST_SKIP() << test::MissingSharedData(name) << ", so none of the TCK's " << kCases << " cases ran";
  settings.graphs_folder = *folder + "/graphs";
  std::size_t passed = 0;
  for (const std::filesystem::path& file : FeatureFiles(*folder + "/features")) {
    for (const Scenario& scenario : ParseFeature(ReadFile(file))) {
      if (const std::optional<std::string> failure = RunScenario(scenario, settings)) {
        ADD_FAILURE_AT(file.c_str(), static_cast<int>(scenario.line)) << scenario.title << '\n' << *failure;
      } else {
        ++passed;
      }
    }
  }
  EXPECT_EQ(passed, kCases);
}

TEST(Tck, Delta) { RunWholeTck({.use_optimizer = true, .is_sealed = false}); }
TEST(Tck, Sealed) { RunWholeTck({.use_optimizer = true, .is_sealed = true}); }
TEST(Tck, DeltaUnoptimized) { RunWholeTck({.use_optimizer = false, .is_sealed = false}); }
TEST(Tck, SealedUnoptimized) { RunWholeTck({.use_optimizer = false, .is_sealed = true}); }

struct Trial {
  std::string query;
  std::string steps;
  std::string verdict;  ///< Part of the failure's text, or "passes".
};

void Try(std::initializer_list<Trial> trials) {
  for (const auto& [query, steps, verdict] : trials) {
    std::string feature = "Scenario: s\nGiven an empty graph\nAnd having executed:\n\"\"\"\n";
    feature.append("CREATE (:A {k: 1})-[:T]->(:B:C)\n\"\"\"\nWhen executing query:\n\"\"\"\n").append(query);
    feature.append("\n\"\"\"\n").append(steps);
    EXPECT_THAT(RunScenario(ParseFeature(feature).at(0), {}).value_or("passes"), testing::HasSubstr(verdict))
        << feature;
  }
}

TEST(TckRunner, ChecksRows) {
  const std::string any_order = "Then the result should be, in any order:\n| x |\n";
  const std::string in_order = "Then the result should be, in order:\n| x |\n";
  const std::string loose_lists = "Then the result should be (ignoring element order for lists):\n| x |\n";
  const std::string two_rows = "UNWIND [1, 2] AS x RETURN x";
  const std::string path = "MATCH x = (:B)--() RETURN x";
  Try({
      {two_rows, any_order + "| 2 |\n| 1 |", "passes"},
      {two_rows, in_order + "| 1 |\n| 2 |", "passes"},
      {two_rows, in_order + "| 2 |\n| 1 |", "Expected the rows"},
      {two_rows, any_order + "| 1 |", "Expected the rows"},
      {two_rows, any_order + "| 1 |\n| 2 |\n| 2 |", "Expected the rows"},
      {two_rows, any_order + "| 1 |\n| 2.0 |", "Expected the rows"},
      {two_rows, any_order + "| 1 |\n| '2' |", "Expected the rows"},
      {two_rows, "Then the result should be empty", "Expected no rows"},
      {"RETURN 1 AS y", any_order + "| 1 |", "Expected the columns"},
      {"RETURN [1, 2] AS x", any_order + "| [2, 1] |", "Expected the rows"},
      {"RETURN [1, 2] AS x", loose_lists + "| [2, 1] |", "passes"},
      {"RETURN [1, 2] AS x", loose_lists + "| [2, 1, 1] |", "Expected the rows"},
      {path, any_order + "| <(:C:B)<-[:T]-(:A {k: 1})> |", "passes"},
      {path, any_order + "| <(:C:B)-[:T]->(:A {k: 1})> |", "Expected the rows"},
      {path, any_order + "| <(:B)<-[:T]-(:A {k: 1})> |", "Expected the rows"},
      {path, any_order + "| <(:C:B)<-[:T]-(:A)> |", "Expected the rows"},
      {"RETURN localtime('09:30:00.5') AS x", any_order + "| '09:30:00.500' |", "passes"},
      {"RETURN localtime('09:30:01') AS x", any_order + "| '09:30' |", "Expected the rows"},
      {"RETURN y", any_order, "SyntaxError"},
  });
}

TEST(TckRunner, ChecksSideEffects) {
  const std::string empty = "Then the result should be empty\n";
  const std::string effects = empty + "And the side effects should be:\n";
  Try({
      {"CREATE (:A:D)", effects + "| +nodes | 1 |\n| +labels | 1 |", "passes"},
      {"CREATE (:A:D)", effects + "| +nodes | 1 |", "Expected the side effects"},
      {"CREATE ()", empty + "And no side effects", "Expected the side effects"},
      {"CREATE (n) DELETE n", empty + "And no side effects", "passes"},
      {"MATCH (n:A) SET n.k = 1.5", effects + "| +properties | 1 |\n| -properties | 1 |", "passes"},
      {"MATCH ()-[r]->() DELETE r", effects + "| -relationships | 2 |", "Expected the side effects"},
  });
}

TEST(TckRunner, ChecksErrorsAndSteps) {
  const std::string divides = "MATCH (n:A) RETURN n.k / 0";
  Try({
      {"RETURN y", "Then a SyntaxError should be raised at compile time: Detail", "passes"},
      {"RETURN y", "Then a SyntaxError should be raised at any time: Detail", "passes"},
      {"RETURN y", "Then a SyntaxError should be raised at runtime: Detail", "raised at compile time"},
      {"RETURN y", "Then a SyntaxError should be raised at dawn: Detail", "Unknown phase"},
      {"RETURN y", "Then a TypeError should be raised at compile time: Detail", "Got Neo.ClientError"},
      {divides, "Then a ArithmeticError should be raised at runtime: Detail", "passes"},
      {divides, "Then a ArithmeticError should be raised at compile time: Detail", "It was raised at runtime"},
      {"RETURN 1", "Then a SyntaxError should be raised at any time: Detail", "the query succeeded"},
      {"RETURN 1", "Then the result should be splendid", "Unknown step"},
      {"RETURN y", "And no side effects", "No step checks"},
  });
}

TEST(TckRunner, ExpandsOutlinesAndBackgrounds) {
  const std::vector<Scenario> scenarios = ParseFeature(
      "Feature: f\r\nBackground:\r\nGiven first\r\n@tag\nScenario Outline: o\nWhen <a>\n| <b> |\n"
      "Examples:\n| a | b |\n| 1 | <a> |\n# A comment.\n| 2 | x\\|y |\n");
  ASSERT_EQ(scenarios.size(), 2U);
  EXPECT_EQ(scenarios[0].steps.at(1).table, Table{{"<a>"}});
  EXPECT_EQ(scenarios[1].steps.at(0).phrase, "first");
  EXPECT_EQ(scenarios[1].steps.at(1).phrase, "2");
  EXPECT_EQ(scenarios[1].steps.at(1).table, Table{{"x|y"}});
}

TEST(TckRunner, RefusesWhatItCannotRead) {
  EXPECT_THROW((void)ParseFeature("Scenario: s\nSuppose a graph"), std::runtime_error);
  EXPECT_THROW((void)ParseValue("[1, 2"), std::runtime_error);
  EXPECT_THROW((void)ParseValue("9223372036854775808"), std::runtime_error);
}

}  // namespace
}  // namespace hedgerow::tck
