#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

/// The part of Gherkin that the openCypher TCK is written in.
namespace hedgerow::tck {

using Table = std::vector<std::vector<std::string>>;

struct Step {
  std::string phrase;  ///< Without its Given, When, Then, And or But.
  std::string text;    ///< What stands between """ marks below it.
  Table table;
};

struct Scenario {
  std::string title;
  std::size_t line = 0;  ///< Of the title, or of the row of examples that made it.
  std::vector<Step> steps;
};

/// Gives an outline once for each example, and the background's steps to every scenario. Tags are ignored.
/// Throws std::runtime_error on a line that it does not understand.
[[nodiscard]] std::vector<Scenario> ParseFeature(std::string_view feature);

/// Throws std::runtime_error if the file cannot be read.
[[nodiscard]] std::string ReadFile(const std::string& path);

}  // namespace hedgerow::tck
