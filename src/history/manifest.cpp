#include "history/manifest.h"

#include <array>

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

std::optional<Manifest> ReadNewestManifest(io::ObjectStore& store, const std::shared_ptr<graph::TokenTable>& tokens,
                                           storage::SegmentPool& segments) {
  std::vector<std::string> names = store.List(kPrefix);
  std::erase_if(names, [](const std::string& name) { return name.size() != NameOf(0).size(); });
  if (names.empty()) return std::nullopt;
  const std::string path = store.PathOf(names.back());
  const std::unique_ptr<const io::Object> object = store.Open(names.back());
  const ByteSpan bytes = object->Fetch(0, object->Size());

  ByteReader in(bytes, path);
  const auto header = in.Fixed<Header>();
  if (header != Header{.checksum = Checksum(bytes.subspan(sizeof header))}) in.Fail("it does not match its checksum");
  const LogSeq position = in.Number();
  if (NameOf(position) != names.back()) in.Fail("it belongs under another name");
  Allocations allocations = Allocations::Decode(in);
  if (in.Number() != 1 || in.Text() != kMainBranch || in.Number() != position) in.Fail("its branches are unknown");
  return Manifest{position, std::move(allocations), graph::Snapshot::Decode(in, tokens, segments)};
}

}  // namespace hedgerow::history
