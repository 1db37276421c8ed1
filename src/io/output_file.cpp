#include "io/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "base/error.h"

namespace hedgerow::io {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat status{};
  if (path_ == "-") {
    fd_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (CheckIsFree(); lstat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    fd_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    partial_path_ = fmt::format("{}.{}.partial", path_, getpid());
    fd_ = open(partial_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  }
  if (fd_ < 0) Fail("create");
}

OutputFile::~OutputFile() {
  close(fd_);
  if (!partial_path_.empty()) unlink(partial_path_.c_str());
}

void OutputFile::Append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) Fail("write");
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void OutputFile::Sync() {
  if (!partial_path_.empty() && fdatasync(fd_) != 0) Fail("sync");
}

void OutputFile::Publish() {
  if (partial_path_.empty()) return;
  CheckIsFree();
  if (std::rename(partial_path_.c_str(), path_.c_str()) != 0) Fail("create");
  partial_path_.clear();
}

void OutputFile::CheckIsFree() const {
  struct stat status{};
  if (stat(path_.c_str(), &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
    Throw(ErrorCode::kIo, "{} already exists; remove it, or choose another path", path_);
  }
}

void OutputFile::Fail(std::string_view action) const {
  Throw(ErrorCode::kIo, "Cannot {} {}: {}", action, path_, std::generic_category().message(errno));
}

}  // namespace hedgerow::io
