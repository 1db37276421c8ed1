#include "history/manifest.h"

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "history/small_file.h"

namespace hedgerow::history {
namespace {

constexpr std::string_view kPrefix = "manifest-";
constexpr std::string_view kMagic = "HMAN";

void EncodeStored(const Stored& stored, ByteWriter& out) {
  out.Number(stored.manifest.position);
  out.Signed(stored.manifest.written);
  out.Number(stored.position);
  EncodeReferences(stored.references, out);
  EncodeStates(stored.states, out);
  out.Sequence(stored.spans, [&](const std::shared_ptr<const Span>& span) {
    out.Number(span->first);
    out.Number(span->last);
    out.Signed(span->last_time);
    storage::SegmentPool::EncodeLocation(span->location, out);
  });
  out.Tag(stored.is_compact);
}

Stored DecodeStored(ByteReader& in, storage::SegmentPool& segments) {
  Stored stored{ManifestId{in.Number(), in.Signed()}, in.Number(), DecodeReferences(in), DecodeStates(in, segments)};
  stored.spans = in.Sequence([&] {
    return std::make_shared<const Span>(Span{in.Number(), in.Number(), in.Signed(), segments.DecodeLocation(in), {}});
  });
  LogSeq last = stored.position;
  for (std::size_t i = stored.spans.size(); i-- > 0; last = stored.spans[i]->first - 1) {
    if (stored.spans[i]->last != last || stored.spans[i]->first > last) in.Fail("its archives leave a gap");
  }
  stored.is_compact = in.Flag();
  return stored;
}

}  // namespace

std::string ManifestName(ManifestId id) { return fmt::format("{}{:016x}-{:016x}", kPrefix, id.position, id.written); }

std::vector<ManifestId> ListManifests(io::ObjectStore& store) {
  std::vector<ManifestId> found;
  for (const std::string& name : store.List(kPrefix)) {
    ManifestId id;
    const char* end = name.data() + name.size();
    const char* dash = std::from_chars(name.data() + kPrefix.size(), end, id.position, 16).ptr;
    if (dash != end) std::from_chars(dash + 1, end, id.written, 16);
    if (name == ManifestName(id)) found.push_back(id);
  }
  return found;
}

ManifestId NewestManifest(io::ObjectStore& store) {
  const std::vector<ManifestId> all = ListManifests(store);
  return all.empty() ? ManifestId() : all.back();
}

ManifestId NextManifestId(const Ledger& ledger) {
  return {ledger.position, std::max(Now(), ledger.stored->manifest.written + 1)};
}

std::string EncodeManifest(const Ledger& ledger) {
  ByteWriter out;
  EncodeStored(*ledger.stored, out);
  out.Signed(ledger.time);
  out.Fixed(ledger.origin);
  out.Sequence(ledger.forebears, [&](const auto& forebear) {
    out.Fixed(forebear.first);
    out.Number(forebear.second);
  });
  out.Number(ledger.backed_up_at.value_or(UINT64_MAX) + 1);
  ledger.AllAllocations().Encode(out);
  EncodeReferences(*ledger.references, out);
  ledger.graph->Encode(out);
  ledger.pruning->Encode(out);
  out.Signed(ledger.retention.value_or(-1));
  EncodeAll(*ledger.import_keys, out);
  for (LogSeq at = ledger.stored->position + 1; at <= ledger.position; ++at) out.Text(ledger.TailAt(at));
  return FrameSmallFile(kMagic, out.View());
}

Ledger DecodeManifest(ByteSpan file, std::string_view path, std::shared_ptr<graph::TokenTable> tokens,
                      storage::SegmentPool& segments) {
  ByteReader in = ReadSmallFile(kMagic, file, path);
  Ledger ledger(std::move(tokens));
  ledger.stored = std::make_shared<const Stored>(DecodeStored(in, segments));
  ledger.position = ledger.stored->manifest.position;
  if (ledger.position < ledger.stored->position) in.Fail("it ends before its checkpoint");
  ledger.time = in.Signed();
  ledger.origin = in.Fixed<std::uint64_t>();
  for (std::size_t left = in.Count(); left > 0; --left) {
    const auto origin = in.Fixed<std::uint64_t>();
    ledger.forebears[origin] = in.Number();
  }
  if (const LogSeq after = in.Number(); after != 0) ledger.backed_up_at = after - 1;
  ledger.Restore(Allocations::Decode(in), path);
  ledger.references = Cow(DecodeReferences(in));
  ledger.graph = Cow(CommitGraph::Decode(in));
  for (const auto& [name, reference] : *ledger.references) {
    if (reference.head.number > ledger.position || !ledger.graph->Has(reference.head))
      in.Fail("a reference names an unknown commit");
  }
  ledger.pruning = Cow(Pruning::Decode(in));
  const Microseconds retention = in.Signed();
  ledger.retention = retention < 0 ? std::nullopt : std::optional(retention);
  for (const ImportKey& key : DecodeAll<ImportKey>(in)) ledger.import_keys.Mutable().insert(key);
  for (LogSeq at = ledger.stored->position + 1; at <= ledger.position; ++at) {
    const std::string_view record = in.Text();
    ledger.AddToTail(at, std::string(record), Record::Decode(AsBytes(record), path));
  }
  return ledger;
}

Ledger ReadManifest(ManifestId id, io::ObjectStore& store, std::shared_ptr<graph::TokenTable> tokens,
                    storage::SegmentPool& segments) {
  if (id == ManifestId()) return Ledger(std::move(tokens));
  const std::string path = store.PathOf(ManifestName(id));
  const std::optional<std::string> file = store.Get(ManifestName(id));
  if (!file) Throw(ErrorCode::kIo, "Cannot open {}: there is no such file", path);
  Ledger ledger = DecodeManifest(AsBytes(*file), path, std::move(tokens), segments);
  if (ledger.stored->manifest != id)
    Throw(ErrorCode::kCorruption, "{} is damaged: it belongs under another name", path);
  return ledger;
}

}  // namespace hedgerow::history
