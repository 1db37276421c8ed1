#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>

#include "base/function_ref.h"

namespace hedgerow::transfer {

/// A file that can be read more than once. A pipe is copied to an unnamed temporary file to make it so.
class InputFile {
 public:
  /// Throws Error(kInvalidInput) if it cannot be read.
  explicit InputFile(std::string path);

  using Sink = FunctionRef<void(std::string_view bytes)>;
  /// Holds what `produce` gives to its sink, and goes by `name` in messages.
  InputFile(std::string name, FunctionRef<void(Sink)> produce);

  [[nodiscard]] const std::string& Path() const { return path_; }
  [[nodiscard]] std::uint64_t Size() const { return size_; }

 private:
  friend class ByteSource;
  [[nodiscard]] std::shared_ptr<std::FILE> Open() const;
  void CopyAside(FunctionRef<void(Sink)> produce);

  std::string path_;
  std::uint64_t size_ = 0;
  std::shared_ptr<std::FILE> copy_;
};

/// One pass over a file's bytes, which are decompressed if they start as gzip does.
class ByteSource {
 public:
  explicit ByteSource(const InputFile& file);
  ~ByteSource();

  /// Fills `out` unless the file ends first, and returns how much it wrote.
  /// Throws Error(kInvalidInput) if gzip data is damaged or cut short.
  std::size_t Read(std::span<char> out);

  /// How much of InputFile::Size() has been read.
  [[nodiscard]] std::uint64_t RawPosition() const { return position_; }

 private:
  struct Gzip;
  std::size_t ReadRaw(std::span<char> out);
  std::size_t Inflate(std::span<char> out);

  std::string path_;
  std::shared_ptr<std::FILE> file_;
  std::uint64_t position_ = 0;
  std::unique_ptr<Gzip> gzip_;
};

}  // namespace hedgerow::transfer
