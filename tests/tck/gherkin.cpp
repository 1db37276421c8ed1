#include "tck/gherkin.h"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <stdexcept>

namespace hedgerow::tck {
namespace {

constexpr std::string_view kTextMark = R"(""")";

std::string_view Trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

bool RemovePrefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text = Trimmed(text.substr(prefix.size()));
  return true;
}

/// In a cell, a backslash escapes a bar, a backslash or a line end, and is otherwise itself.
std::vector<std::string> ParseRow(std::string_view line) {
  std::vector<std::string> cells;
  std::string cell;
  for (std::size_t i = 1; i < line.size(); ++i) {
    const char next = i + 1 < line.size() ? line[i + 1] : ' ';
    if (line[i] == '|') {
      cells.emplace_back(Trimmed(cell));
      cell.clear();
    } else if (line[i] == '\\' && (next == '|' || next == '\\' || next == 'n')) {
      cell += next == 'n' ? '\n' : next;
      ++i;
    } else {
      cell += line[i];
    }
  }
  return cells;
}

Scenario Instantiate(Scenario outline, const std::vector<std::string>& names, const std::vector<std::string>& example) {
  std::vector<std::pair<std::string, std::string>> replacements;
  replacements.reserve(names.size());
  for (std::size_t i = 0; i < names.size(); ++i) replacements.emplace_back('<' + names[i] + '>', example[i]);
  for (Step& step : outline.steps) {
    absl::StrReplaceAll(replacements, &step.phrase);
    absl::StrReplaceAll(replacements, &step.text);
    for (std::vector<std::string>& row : step.table) {
      for (std::string& cell : row) absl::StrReplaceAll(replacements, &cell);
    }
  }
  return outline;
}

class FeatureParser {
 public:
  explicit FeatureParser(std::string_view feature) : rest_(feature) {}

  std::vector<Scenario> Parse() && {
    while (!rest_.empty()) ParseLine(NextLine());
    return std::move(scenarios_);
  }

 private:
  std::string_view NextLine() {
    std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
    if (line.ends_with('\r')) line.remove_suffix(1);
    ++line_;
    return line;
  }

  void ParseLine(std::string_view whole_line) {
    std::string_view line = Trimmed(whole_line);
    if (line.empty() || line.starts_with('#') || line.starts_with('@') || line.starts_with("Feature:")) return;
    if (line.starts_with('|')) return AddRow(ParseRow(line));
    if (line == kTextMark) return ParseText(whole_line.find(kTextMark));
    if (line == "Background:") return Open(background_, {});
    if (RemovePrefix(line, "Scenario:")) return Open(scenarios_.emplace_back(), line);
    if (RemovePrefix(line, "Scenario Outline:")) return Open(outline_, line);
    if (line == "Examples:" && current_ == &outline_) {
      is_in_examples_ = true;
      example_names_.clear();
      return;
    }
    for (const std::string_view keyword : {"Given ", "When ", "Then ", "And ", "But "}) {
      if (current_ != nullptr && !is_in_examples_ && RemovePrefix(line, keyword)) {
        return current_->steps.push_back({std::string(line)});
      }
    }
    Fail("this is no step, table or heading");
  }

  void Open(Scenario& scenario, std::string_view title) {
    scenario = Scenario{std::string(title), line_, background_.steps};
    current_ = &scenario;
    is_in_examples_ = false;
  }

  void ParseText(std::size_t indent) {
    std::string& text = LastStep().text;
    while (!rest_.empty()) {
      const std::string_view line = NextLine();
      if (Trimmed(line) == kTextMark) return;
      if (!text.empty()) text += '\n';
      text += line.substr(std::min({indent, line.find_first_not_of(' '), line.size()}));
    }
    Fail("the text does not end");
  }

  void AddRow(std::vector<std::string> row) {
    if (!is_in_examples_) {
      Table& table = LastStep().table;
      if (!table.empty() && table.front().size() != row.size()) Fail("the row is not as wide as its table");
      table.push_back(std::move(row));
    } else if (example_names_.empty()) {
      example_names_ = std::move(row);
    } else {
      if (example_names_.size() != row.size()) Fail("the example is not as wide as its table");
      scenarios_.emplace_back(Instantiate(outline_, example_names_, row)).line = line_;
    }
  }

  Step& LastStep() {
    if (current_ == nullptr || current_->steps.empty()) Fail("this belongs to no step");
    return current_->steps.back();
  }

  [[noreturn]] void Fail(std::string_view reason) const {
    throw std::runtime_error(fmt::format("Line {}: {}", line_, reason));
  }

  std::string_view rest_;
  std::size_t line_ = 0;
  std::vector<Scenario> scenarios_;
  Scenario background_;
  Scenario outline_;
  Scenario* current_ = nullptr;  // One of the three above, which takes the next step.
  bool is_in_examples_ = false;
  std::vector<std::string> example_names_;
};

}  // namespace

std::vector<Scenario> ParseFeature(std::string_view feature) { return FeatureParser(feature).Parse(); }

std::string ReadFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("Cannot read " + path);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace hedgerow::tck
