#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "transfer/text_decoder.h"

namespace hedgerow::transfer {

/// Whole records in UTF-8, which a thread can parse without knowing what came before.
struct TextChunk {
  std::string text;
  std::uint64_t first_line = 1;
  bool is_first = false;  ///< In its file.
  bool is_last = false;
};

/// Cuts a file into chunks. LF, CRLF and CR each end a line.
class ChunkReader {
 public:
  static constexpr std::size_t kDefaultChunkBytes = std::size_t{256} << 10;
  /// Bounds the memory that a quote without its partner can claim.
  static constexpr std::size_t kMaxRecordBytes = std::size_t{128} << 20;

  ChunkReader(const InputFile& file, const std::string& encoding, std::size_t chunk_bytes = kDefaultChunkBytes);

  /// The first lines of the file, valid until another call. Requires: nothing has been skipped or read.
  [[nodiscard]] std::string_view Sample();

  /// Leaves out the first `bytes` of the sample, which end with a line. Requires: nothing has been read.
  void Skip(std::size_t bytes);

  /// Keeps each CSV record in one chunk, where otherwise any line end may end one.
  void RespectQuotes(char delimiter) { delimiter_ = delimiter; }

  /// Fills `chunk`, reusing its memory, or returns false at the end. Throws Error(kInvalidInput).
  bool Next(TextChunk& chunk);

  [[nodiscard]] const TextDecoder& Decoder() const { return decoder_; }

 private:
  void ReadMore(std::string& text, std::size_t bytes);

  std::string path_;
  TextDecoder decoder_;
  std::size_t chunk_bytes_;
  std::optional<char> delimiter_;
  std::string pending_;     // Decoded but not yet handed out.
  std::uint64_t line_ = 1;  // At the start of pending_.
  bool more_ = true;
  bool started_ = false;
};

}  // namespace hedgerow::transfer
