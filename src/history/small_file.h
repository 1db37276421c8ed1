#pragma once

#include <string>
#include <string_view>

#include "base/bytes.h"
#include "base/format_version.h"
#include "base/hash.h"

/// The frame of a file that is read whole: four letters, the format's version, a checksum, and the body.
namespace hedgerow::history {

[[nodiscard]] inline std::string FrameSmallFile(std::string_view magic, ByteSpan body) {
  ByteWriter file;
  file.Raw(AsBytes(magic));
  file.Fixed(kFormatVersion);
  file.Fixed(Checksum(body));
  file.Raw(body);
  return file.Take();
}

/// Returns a reader of the body. Throws Error(kCorruption).
[[nodiscard]] inline ByteReader ReadSmallFile(std::string_view magic, ByteSpan file, std::string_view path) {
  ByteReader in(file, path);
  const bool is_ours = AsText(in.Raw(magic.size())) == magic && in.Fixed<std::uint32_t>() == kFormatVersion;
  constexpr std::size_t kHeaderBytes = 16;
  if (!is_ours || file.size() < kHeaderBytes || in.Fixed<std::uint64_t>() != Checksum(file.subspan(kHeaderBytes)))
    in.Fail("it does not match its checksum");
  return in;
}

}  // namespace hedgerow::history
