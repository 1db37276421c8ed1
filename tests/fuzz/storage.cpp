// Stores the input as a database's files, with checksums that hold, so that it reaches the decoders. Then opens the
// database, reads all of it, changes it and seals it. Any Error is a fair answer.
#include "fuzz/input.h"
#include "graph/hop_reader.h"
#include "graph/verify.h"
#include "history/format_stamp.h"
#include "history/manifest.h"
#include "history/small_file.h"
#include "txn/transaction.h"

namespace hedgerow::fuzz {
namespace {

// Work grows with these numbers, which a few bytes can make huge without being wrong.
constexpr GroupNumber kMaxGroups = 64;
constexpr std::size_t kMaxEntities = 2000;

/// It goes under the name that its first fields give.
void StoreManifest(ByteSpan body, io::ObjectStore& store) {
  ByteReader in(body, "");
  store.Put(history::ManifestName({in.Number(), in.Signed()}), AsBytes(history::FrameSmallFile("HMAN", body)));
}

void StoreSegment(ByteSpan part, const std::shared_ptr<io::ObjectStore>& store) {
  if (part.size() < sizeof(storage::SegmentId)) return;
  storage::SegmentWriter segment(
      *store, std::make_shared<const storage::Segment>(store, LoadUnaligned<storage::SegmentId>(part.data())));
  segment.Append(part.subspan(sizeof(storage::SegmentId)));
  segment.Finish();
}

std::shared_ptr<io::Directory> Store(std::string_view image) {
  std::shared_ptr<io::Directory> directory = io::MakeMemoryDirectory();
  const std::shared_ptr<io::ObjectStore> store = io::MakeDirectoryStore(directory);
  history::CreateDatabase(*store, directory.get());
  const std::unique_ptr<history::CommitLog> log = history::OpenLocalLog(directory, true);
  history::LogSeq end = log->Replay(1, [](history::LogSeq, ByteSpan, std::string_view) {});
  for (const std::string_view part : PartsOf(image)) {
    if (part.size() < 2) continue;
    const std::string_view body = part.substr(1);
    switch (static_cast<Part>(part.front())) {
      case Part::kLogTail: {
        const auto file = directory->Open(directory->List(history::kLogPrefix).back(), io::OpenMode::kWrite);
        file->Write(file->Size(), AsBytes(body));
        break;
      }
      case Part::kManifest:
        log->MarkReplayPoint();
        StoreManifest(AsBytes(body), *store);
        break;
      case Part::kSegment:
        StoreSegment(AsBytes(body), store);
        break;
      default:
        log->Append(end++, std::vector{std::string(body)});
    }
  }
  return directory;
}

/// Goes on after an error, since the next step reads other bytes.
void Attempt(FunctionRef<void()> step) {
  try {
    step();
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
  }
}

std::vector<EntityId> EntitiesOf(const graph::Snapshot& graph, EntityKind kind) {
  std::vector<EntityId> ids;
  graph.ForEach(kind, std::nullopt, [&](EntityId id) { ids.push_back(id); });
  return ids;
}

void Read(const graph::Snapshot& graph) {
  Attempt([&] { graph::Verify(graph, {}); });
  for (const graph::Index& index : graph.Indexes()) {
    std::vector<EntityId> found;
    Attempt([&] { graph.Seek(index, {"\x03", "\x06"}, found); });
  }
  for (Token name = 0; name < std::min<std::size_t>(graph.Tokens().Size(), 8); ++name) {
    graph::HopReader reader({name}, Direction::kBoth);
    reader.Use(graph);
    Attempt([&] {
      graph.ForEach(EntityKind::kNode, name, [&](EntityId node) {
        std::ignore = reader.ReadBetween(node, 1);
        std::ignore = reader.ReadSorted(node);
      });
    });
  }
}

void ChangeAndSeal(txn::Engine& engine) {
  txn::Transaction transaction(engine);
  const Token name = transaction.Graph().Tokens().Intern("id");
  for (const EntityId node : EntitiesOf(transaction.Graph(), EntityKind::kNode)) {
    transaction.SetProperty(EntityKind::kNode, node, name, static_cast<std::int64_t>(node + 100));
    if (node % 3 != 0) continue;
    transaction.DeleteRelationshipsOf(node);
    transaction.Delete(EntityKind::kNode, node);
  }
  transaction.Commit({});
  engine.Checkpoint();
}

void Run(std::string_view image) {
  Attempt([&] {
    txn::Engine engine(Store(image), history::OpenMode::kWrite, {UINT64_MAX, UINT64_MAX});
    const history::Version head = engine.Head();
    for (const EntityKind kind : kBothKinds) {
      if (head.snapshot->GroupEnd(kind) > kMaxGroups || EntitiesOf(*head.snapshot, kind).size() > kMaxEntities) return;
    }
    Read(*head.snapshot);
    ChangeAndSeal(engine);
  });
}

}  // namespace
}  // namespace hedgerow::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  hedgerow::fuzz::Run(hedgerow::fuzz::TextOf(data, size));
  return 0;
}
