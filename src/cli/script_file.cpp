#include "cli/script_file.h"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "base/error.h"
#include "transfer/text_decoder.h"

namespace hedgerow::cli {
namespace {

constexpr std::size_t kReadBytes = 1 << 20;

void DropCarriageReturnsOfLineEnds(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r' || text[i + 1] != '\n') text[kept++] = text[i];
  }
  text.resize(kept);
}

std::string Decode(const std::string& path, std::string_view name) {
  const transfer::InputFile file(path);
  transfer::TextDecoder decoder(file, "");
  std::string text;
  for (bool has_more = true; has_more;) has_more = decoder.Append(text, kReadBytes);
  if (!decoder.Fault().empty()) {
    Throw(ErrorCode::kInvalidInput, "{}, line {}: {}", name, std::ranges::count(text, '\n') + 1, decoder.Fault());
  }
  DropCarriageReturnsOfLineEnds(text);
  return text;
}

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
  return Decode(fmt::format("/dev/fd/{}", fileno(copy.get())), "standard input");
}

}  // namespace

std::string ReadScriptFile(const std::string& path) { return path == "-" ? DecodeStandardInput() : Decode(path, path); }

}  // namespace hedgerow::cli
