#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "transfer/chunk_reader.h"

namespace hedgerow::transfer {

struct CsvField {
  std::string_view text;  ///< Without its quotes.
  bool quoted = false;    ///< Tells an empty text from an absent one.
};

/// Splits a chunk into the records of RFC 4180, with any delimiter and line end. Beyond it, spaces may surround a
/// quoted field, and a quote inside an unquoted field is text. An empty line is one empty field.
class CsvSplitter {
 public:
  /// Undoes doubled quotes inside `chunk`, where the fields then point. `file` and `headers` serve error messages.
  CsvSplitter(TextChunk& chunk, char delimiter, std::string_view file, std::span<const std::string> headers = {});

  /// Moves to the next record, or returns false at the end. Throws Error(kInvalidInput) at a misplaced quote.
  bool Next();

  [[nodiscard]] std::span<const CsvField> Fields() const { return {fields_.data(), field_count_}; }
  /// Where the record starts.
  [[nodiscard]] std::uint64_t Line() const { return line_; }
  /// The bytes of the chunk up to the end of the record.
  [[nodiscard]] std::size_t Consumed() const { return at_ < size_ ? at_ : size_; }

 private:
  /// The position of the next delimiter, quote, CR or LF, or else size_.
  std::size_t NextMark() { return next_mark_ < mark_count_ ? window_ + marks_[next_mark_++] : FindMoreMarks(); }
  std::size_t FindMoreMarks();
  std::size_t TakeFieldWithQuote(std::size_t quote, CsvField& field);
  [[noreturn]] void Fail(std::uint64_t line, std::string_view cause) const;

  char* text_;
  std::size_t size_;
  char delimiter_;
  std::string_view file_;
  std::span<const std::string> headers_;

  std::size_t at_ = 0;
  std::uint64_t line_ = 0;
  std::uint64_t next_line_;
  std::vector<CsvField> fields_;
  std::size_t field_count_ = 0;

  std::vector<std::uint32_t> marks_;  // Found a window at a time, relative to window_.
  std::size_t window_ = 0;
  std::size_t window_end_ = 0;
  std::size_t mark_count_ = 0;
  std::size_t next_mark_ = 0;
};

}  // namespace hedgerow::transfer
