#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "transfer/byte_source.h"

namespace hedgerow::transfer {

/// Turns a file into valid UTF-8 without a byte-order mark.
///
/// A byte-order mark decides the encoding; else the one that was asked for; else zero bytes show UTF-16 or UTF-32.
/// Otherwise the first byte beyond ASCII decides between UTF-8 and Windows-1252, however late it comes, and anything
/// that then speaks against that choice is a fault.
class TextDecoder {
 public:
  /// `encoding` is a name that iconv knows, or empty.
  TextDecoder(const InputFile& file, const std::string& encoding);

  /// Appends the text of about `bytes` more bytes. Returns false once there is no more: at the end, or at a fault.
  bool Append(std::string& out, std::size_t bytes);

  /// Why the bytes after the text so far cannot be decoded, or empty. The caller knows which line that is.
  [[nodiscard]] const std::string& Fault() const { return fault_; }
  [[nodiscard]] bool GuessedWindows1252() const { return state_ == State::kGuessed1252; }
  [[nodiscard]] std::uint64_t RawPosition() const { return source_.RawPosition(); }

 private:
  enum class State : std::uint8_t { kAsciiSoFar, kUtf8, kGuessed1252, kConverting };

  void ReadMore(std::size_t bytes);
  void Use(const std::string& encoding);
  // Each decodes a prefix of `bytes` and returns its length.
  std::size_t CopyUtf8(std::string_view bytes, std::string& out);
  std::size_t ConvertGuessed(std::string_view bytes, std::string& out);
  std::size_t Convert(std::string_view bytes, std::string& out);

  ByteSource source_;
  std::string raw_;  // Read but not yet decoded.
  bool at_end_ = false;
  State state_ = State::kAsciiSoFar;
  std::string encoding_;
  std::shared_ptr<void> converter_;
  std::string fault_;
};

}  // namespace hedgerow::transfer
