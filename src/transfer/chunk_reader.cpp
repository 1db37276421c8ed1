#include "transfer/chunk_reader.h"

#include <algorithm>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/input_error.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
constexpr std::size_t kSampleBytes = std::size_t{64} << 10;

std::uint64_t CountLineEnds(std::string_view text) {
  const char* at = text.data();
  const char* const end = at + text.size();
  std::uint64_t count = 0;
  constexpr int kBlock = 128;  // A fixed length and a byte-wide sum let the compiler vectorise.
  for (; end - at > kBlock; at += kBlock) {
    std::uint8_t in_block = 0;
    for (int i = 0; i < kBlock; ++i) in_block += (at[i] == '\n') | ((at[i] == '\r') & (at[i + 1] != '\n'));
    count += in_block;
  }
  for (; at != end; ++at) count += *at == '\n' || (*at == '\r' && (at + 1 == end || at[1] != '\n'));
  return count;
}

/// The position after the last line end in [begin, end), or `otherwise`.
std::size_t AfterLastLine(std::string_view text, std::size_t begin, std::size_t end, std::size_t otherwise) {
  while (end > begin && !IsLineEnd(text[end - 1])) --end;
  return end > begin ? end : otherwise;
}

/// As in CsvSplitter, a quote opens a field only if nothing but spaces precedes it there.
bool OpensField(std::string_view text, std::size_t quote, char delimiter) {
  while (quote > 0 && text[quote - 1] == ' ' && delimiter != ' ') --quote;
  return quote == 0 || text[quote - 1] == delimiter || IsLineEnd(text[quote - 1]);
}

std::size_t FindClosingQuote(std::string_view text, std::size_t opening) {
  std::size_t quote = text.find('"', opening + 1);
  while (quote != kNone && quote + 1 < text.size() && text[quote + 1] == '"') quote = text.find('"', quote + 2);
  return quote;
}

/// The length of the records that are whole whatever follows `text`.
std::size_t WholeRecords(std::string_view text, std::optional<char> delimiter) {
  if (text.ends_with('\r')) text.remove_suffix(1);  // An LF may follow.
  std::size_t whole = 0;
  std::size_t outside = 0;
  for (std::size_t quote = delimiter ? text.find('"') : kNone; quote != kNone; quote = text.find('"', quote + 1)) {
    if (!OpensField(text, quote, *delimiter)) continue;
    whole = AfterLastLine(text, outside, quote, whole);
    quote = FindClosingQuote(text, quote);
    if (quote == kNone) return whole;
    outside = quote + 1;
  }
  return AfterLastLine(text, outside, text.size(), whole);
}

}  // namespace

ChunkReader::ChunkReader(const InputFile& file, const std::string& encoding, std::size_t chunk_bytes)
    : path_(file.Path()), decoder_(file, encoding), chunk_bytes_(chunk_bytes) {}

void ChunkReader::ReadMore(std::string& text, std::size_t bytes) {
  more_ = decoder_.Append(text, bytes);
  if (decoder_.Fault().empty()) return;
  std::size_t from = AfterLastLine(text, 0, text.size(), 0);
  constexpr std::size_t kContext = 30;
  while (from < text.size() && (text.size() - from > kContext || (text[from] & 0xC0) == 0x80)) ++from;
  const std::string context = from == text.size() ? "" : "after " + Excerpt(text.substr(from)) + ", ";
  ThrowAt({path_, line_ + CountLineEnds(text)}, context + decoder_.Fault());
}

std::string_view ChunkReader::Sample() {
  while (more_ && pending_.size() < kSampleBytes) ReadMore(pending_, kSampleBytes);
  const std::size_t whole = more_ ? WholeRecords(pending_, std::nullopt) : 0;
  return std::string_view(pending_).substr(0, whole == 0 ? kNone : whole);
}

void ChunkReader::Skip(std::size_t bytes) {
  while (more_ && pending_.size() < bytes) ReadMore(pending_, bytes);
  line_ += CountLineEnds(std::string_view(pending_).substr(0, bytes));
  pending_.erase(0, bytes);
}

bool ChunkReader::Next(TextChunk& chunk) {
  std::string& text = chunk.text;
  text = pending_;
  std::size_t whole = 0;
  while (more_ && whole == 0) {
    if (text.size() >= kMaxRecordBytes) {
      ThrowAt({path_, line_},
              fmt::format("the record is longer than {} MB; is a quote not closed?", kMaxRecordBytes >> 20));
    }
    ReadMore(text, std::max(chunk_bytes_, text.size()));  // Doubling keeps the rescans of a long record linear.
    whole = WholeRecords(text, delimiter_);
  }
  if (!more_) whole = text.size();
  pending_.assign(text, whole);
  text.resize(whole);
  chunk.first_line = line_;
  chunk.is_first = !started_;
  chunk.is_last = !more_;
  started_ = true;
  line_ += CountLineEnds(text);
  return !text.empty();
}

}  // namespace hedgerow::transfer
