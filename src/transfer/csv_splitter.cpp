#include "transfer/csv_splitter.h"

#include <algorithm>
#include <array>

#include "base/simd/kernels.h"
#include "transfer/input_error.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kWindowBytes = 4096;

/// Halves each pair of quotes, and returns the new length.
std::size_t Unescape(char* text, std::size_t size) {
  std::size_t length = 0;
  for (std::size_t i = 0; i < size; ++i) {
    text[length++] = text[i];
    if (text[i] == '"') ++i;
  }
  return length;
}

}  // namespace

CsvSplitter::CsvSplitter(TextChunk& chunk, char delimiter, std::string_view file, std::span<const std::string> headers)
    : text_(chunk.text.data()),
      size_(chunk.text.size()),
      delimiter_(delimiter),
      file_(file),
      headers_(headers),
      next_line_(chunk.first_line),
      marks_(kWindowBytes + simd::kOutputSlack) {}

std::size_t CsvSplitter::FindMoreMarks() {
  while (window_end_ < size_) {
    window_ = window_end_;
    window_end_ = std::min(size_, window_ + kWindowBytes);
    mark_count_ = simd::PositionsOfBytes({text_ + window_, window_end_ - window_},
                                         std::array{delimiter_, '"', '\n', '\r'}, marks_.data());
    next_mark_ = 0;
    if (mark_count_ > 0) return window_ + marks_[next_mark_++];
  }
  return size_;
}

// The chunk is a std::string, so text_[size_] may be read: it is zero, which is none of the marks.
bool CsvSplitter::Next() {
  if (at_ >= size_) return false;
  line_ = next_line_;
  // Locals stay in registers, where members would be read again after each field is stored.
  const char* const text = text_;
  const char delimiter = delimiter_;
  std::size_t at = at_;
  std::size_t count = 0;
  char mark = 0;
  do {
    if (count == fields_.size()) fields_.emplace_back();
    CsvField& field = fields_[count++];
    std::size_t stop = NextMark();
    if (text[stop] == '"') [[unlikely]] {
      at_ = at;
      field_count_ = count;
      stop = TakeFieldWithQuote(stop, field);
    } else {
      field = {{text + at, stop - at}, false};
    }
    mark = text[stop];
    at = stop + 1;
  } while (mark == delimiter && at <= size_);
  at_ = mark == '\r' && text[at] == '\n' ? NextMark() + 1 : at;
  field_count_ = count;
  ++next_line_;
  return true;
}

/// Returns the position of the mark that ends the field.
std::size_t CsvSplitter::TakeFieldWithQuote(std::size_t quote, CsvField& field) {
  const auto only_spaces = [&](std::size_t begin, std::size_t end) {
    return std::all_of(text_ + begin, text_ + end, [](char c) { return c == ' '; });
  };
  std::size_t mark = NextMark();
  if (!only_spaces(at_, quote)) {
    while (text_[mark] == '"') mark = NextMark();
    field = {{text_ + at_, mark - at_}, false};
    return mark;
  }

  const std::uint64_t opening_line = next_line_;
  bool has_doubled_quotes = false;
  for (;; mark = NextMark()) {
    if (mark == size_) Fail(opening_line, "the quote that opens this field is never closed");
    if (text_[mark] == '\n' || (text_[mark] == '\r' && text_[mark + 1] != '\n')) ++next_line_;
    if (text_[mark] != '"') continue;
    if (text_[mark + 1] != '"') break;
    has_doubled_quotes = true;
    NextMark();
  }
  const std::size_t stop = NextMark();
  if (text_[stop] == '"' || !only_spaces(mark + 1, stop)) {
    Fail(opening_line, "text follows the quote that closes this field, on line " + std::to_string(next_line_) +
                           "; put the whole field in quotes and double each quote inside it");
  }
  char* const contents = text_ + quote + 1;
  const std::size_t size = mark - quote - 1;
  field = {{contents, has_doubled_quotes ? Unescape(contents, size) : size}, true};
  return stop;
}

void CsvSplitter::Fail(std::uint64_t line, std::string_view cause) const {
  const std::string header = field_count_ <= headers_.size() ? headers_[field_count_ - 1] : "";
  ThrowAt({file_, line, field_count_, header}, cause);
}

}  // namespace hedgerow::transfer
