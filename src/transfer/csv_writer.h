#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hedgerow::transfer {

struct CsvWriterOptions {
  char delimiter = ',';
  /// Puts an apostrophe before text that a spreadsheet would run as a formula. Such text does not read back equal.
  bool guard_formulas = false;
};

/// Appends CSV to a string, which the caller may empty between rows. Fields get quotes where a reader needs them.
class CsvWriter {
 public:
  explicit CsvWriter(std::string& out, CsvWriterOptions options = {}) : out_(out), options_(options) {}

  /// Empty text is written as "", to tell it from an absent value.
  void Text(std::string_view text);
  /// For what we spelled ourselves, such as -5, which is no formula.
  void Literal(std::string_view text) { Field("", text); }
  void Absent();
  void EndRow();

 private:
  void Field(std::string_view prefix, std::string_view text);
  [[nodiscard]] bool NeedsQuotes(std::string_view text) const;

  std::string& out_;
  CsvWriterOptions options_;
  std::size_t fields_in_row_ = 0;
};

}  // namespace hedgerow::transfer
