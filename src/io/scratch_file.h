#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace hedgerow::io {

/// A file without a name, whose space is freed when this is destroyed or the process ends. Failures throw Error(kIo).
class ScratchFile {
 public:
  /// An empty `directory` means $TMPDIR, or else /var/tmp, which unlike /tmp is seldom held in memory.
  explicit ScratchFile(std::string directory);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  [[nodiscard]] std::uint64_t Size() const { return size_; }
  void Append(std::string_view bytes);
  /// Threads may read at once, and while one appends.
  [[nodiscard]] std::string Read(std::uint64_t offset, std::size_t size) const;

 private:
  [[noreturn]] void Fail(std::string_view action) const;

  std::string directory_;
  int fd_ = -1;
  std::uint64_t size_ = 0;
};

}  // namespace hedgerow::io
