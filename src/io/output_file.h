#pragma once

#include <string>
#include <string_view>

namespace hedgerow::io {

/// A file for the user, which takes its name only once it is whole and never replaces one that holds anything.
/// A pipe, a device or "-" (standard output) is written directly. Failures throw Error(kIo).
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Removes what was written, unless it was published.
  ~OutputFile();

  [[nodiscard]] const std::string& Path() const { return path_; }
  void Append(std::string_view bytes);
  /// Makes the contents durable.
  void Sync();
  void Publish();

 private:
  void CheckIsFree() const;
  [[noreturn]] void Fail(std::string_view action) const;

  std::string path_;
  std::string partial_path_;  // Empty if there is nothing to rename.
  int fd_ = -1;
};

}  // namespace hedgerow::io
