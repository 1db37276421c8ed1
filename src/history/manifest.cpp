#include "history/manifest.h"

#include <array>
#include <charconv>

#include "base/error.h"
#include "base/format_version.h"
#include "base/hash.h"

namespace hedgerow::history {
namespace {

constexpr std::string_view kPrefix = "manifest-";

struct Header {
  bool operator==(const Header&) const = default;

  std::array<char, 4> magic = {'H', 'M', 'A', 'N'};
  std::uint32_t version = kFormatVersion;
  std::uint64_t checksum = 0;  // Of all that follows.
};

std::string NameOf(LogSeq position) { return fmt::format("{}{:016x}", kPrefix, position); }

}  // namespace

void WriteManifest(const Manifest& manifest, io::ObjectStore& store) {
  ByteWriter body;
  body.Number(manifest.position);
  manifest.allocations.Encode(body);
  body.Number(1);
  body.Text(kMainBranch);
  body.Number(manifest.position);
  manifest.snapshot.Encode(body);

  ByteWriter file;
  file.Fixed(Header{.checksum = Checksum(body.View())});
  file.Raw(body.View());
  store.Put(NameOf(manifest.position), file.View());
}

LogSeq NewestManifest(io::ObjectStore& store) {
  LogSeq newest = 0;
  for (const std::string& name : store.List(kPrefix)) {
    LogSeq position = 0;
    std::from_chars(name.data() + kPrefix.size(), name.data() + name.size(), position, 16);
    if (name == NameOf(position)) newest = position;
  }
  return newest;
}

Manifest ReadManifest(LogSeq position, io::ObjectStore& store, const std::shared_ptr<graph::TokenTable>& tokens,
                      storage::SegmentPool& segments) {
  if (position == 0) return Manifest{0, Allocations(), graph::Snapshot(tokens)};
  const std::string path = store.PathOf(NameOf(position));
  const std::unique_ptr<const io::Object> object = store.Open(NameOf(position));
  const ByteSpan bytes = object->Fetch(0, object->Size());

  ByteReader in(bytes, path);
  const auto header = in.Fixed<Header>();
  if (header != Header{.checksum = Checksum(bytes.subspan(sizeof header))}) in.Fail("it does not match its checksum");
  if (in.Number() != position) in.Fail("it belongs under another name");
  Allocations allocations = Allocations::Decode(in);
  if (in.Number() != 1 || in.Text() != kMainBranch || in.Number() != position) in.Fail("its branches are unknown");
  return Manifest{position, std::move(allocations), graph::Snapshot::Decode(in, tokens, segments)};
}

}  // namespace hedgerow::history
