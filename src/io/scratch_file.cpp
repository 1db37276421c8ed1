#include "io/scratch_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "base/error.h"

namespace hedgerow::io {

ScratchFile::ScratchFile(std::string directory) : directory_(std::move(directory)) {
  if (directory_.empty()) {
    const char* setting = std::getenv("TMPDIR");
    directory_ = setting != nullptr && *setting != '\0' ? setting : "/var/tmp";
  }
  fd_ = open(directory_.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (fd_ >= 0) return;
  // Not every file system has nameless files.
  std::string path = directory_ + "/.scratch-XXXXXX";
  fd_ = mkostemp(path.data(), O_CLOEXEC);
  if (fd_ < 0) Fail("create");
  unlink(path.c_str());
}

ScratchFile::~ScratchFile() { close(fd_); }

void ScratchFile::Append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(size_));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) Fail("write");
    bytes.remove_prefix(static_cast<std::size_t>(written));
    size_ += static_cast<std::uint64_t>(written);
  }
}

std::string ScratchFile::Read(std::uint64_t offset, std::size_t size) const {
  std::string bytes(size, '\0');
  for (std::size_t done = 0; done < size;) {
    const ssize_t got = pread(fd_, bytes.data() + done, size - done, static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got == 0) errno = EIO;
    if (got <= 0) Fail("read");
    done += static_cast<std::size_t>(got);
  }
  return bytes;
}

void ScratchFile::Fail(std::string_view action) const {
  Throw(ErrorCode::kIo, "Cannot {} a scratch file in {}: {}", action, directory_,
        std::generic_category().message(errno));
}

}  // namespace hedgerow::io
