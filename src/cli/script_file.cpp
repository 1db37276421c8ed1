#include "cli/script_file.h"

#include <sys/mman.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "base/error.h"
#include "transfer/whole_text.h"

namespace hedgerow::cli {
namespace {

[[noreturn]] void ThrowUnreadableInput() {
  Throw(ErrorCode::kInvalidInput, "Cannot read standard input: {}", std::generic_category().message(errno));
}

/// The decoder opens files by name, and /dev/stdin cannot be opened if it is a socket or another user's pipe.
std::string DecodeStandardInput() {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy(fdopen(memfd_create("input", MFD_CLOEXEC), "w"),
                                                             std::fclose);
  if (copy == nullptr) ThrowUnreadableInput();
  std::string buffer(BUFSIZ, '\0');
  while (const std::size_t size = std::fread(buffer.data(), 1, buffer.size(), stdin)) {
    if (std::fwrite(buffer.data(), 1, size, copy.get()) != size) ThrowUnreadableInput();
  }
  if (std::ferror(stdin) != 0 || std::fflush(copy.get()) != 0) ThrowUnreadableInput();
  return transfer::ReadWholeText(fmt::format("/dev/fd/{}", fileno(copy.get())), "standard input");
}

}  // namespace

std::string ReadScriptFile(const std::string& path) {
  return path == "-" ? DecodeStandardInput() : transfer::ReadWholeText(path, path);
}

}  // namespace hedgerow::cli
