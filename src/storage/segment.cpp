#include "storage/segment.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/format_version.h"
#include "base/hash.h"

namespace hedgerow::storage {
namespace {

// A page: a scattered read verifies no more than it has to bring into memory.
constexpr std::uint64_t kBlockBytes = 4 << 10;
constexpr std::uint64_t kAlignment = 64;
// Writes of this size let the kernel cache the file in huge pages.
constexpr std::uint64_t kFlushBytes = 2 << 20;

struct Header {
  std::array<char, 4> magic = {'H', 'S', 'E', 'G'};
  std::uint32_t version = kFormatVersion;
};

struct Footer {
  std::uint64_t body_size;
  std::uint64_t checksum;
};

std::uint64_t BlocksIn(std::uint64_t bytes) { return (bytes + kBlockBytes - 1) / kBlockBytes; }

// Seeding with the id and the block number catches good bytes in the wrong place.
std::uint64_t BlockChecksum(SegmentId id, std::uint64_t block, ByteSpan bytes) { return Checksum(bytes, id + block); }
std::uint64_t FooterChecksum(SegmentId id, std::uint64_t body_size) {
  return Checksum(std::as_bytes(std::span(&body_size, 1)), id);
}

}  // namespace

std::string SegmentName(SegmentId id) { return fmt::format("{}{:016x}", kSegmentPrefix, id); }

Segment::Segment(std::shared_ptr<io::ObjectStore> store, SegmentId id)
    : store_(std::move(store)), id_(id), path_(store_->PathOf(SegmentName(id))) {}

const Segment::OpenFile& Segment::Opened() const {
  return file_.Get([this] {
    OpenFile file{.object = store_->Open(SegmentName(id_))};
    const std::uint64_t size = file.object->Size();
    if (size < sizeof(Footer)) Fail(size, "the file is cut short");
    const std::uint64_t footer_offset = size - sizeof(Footer);
    const auto footer = LoadUnaligned<Footer>(file.object->Fetch(footer_offset, sizeof(Footer)).data());
    if (footer.checksum != FooterChecksum(id_, footer.body_size) ||
        footer.body_size + BlocksIn(footer.body_size) * sizeof(std::uint64_t) != footer_offset) {
      Fail(footer_offset, "the footer is wrong");
    }
    file.body_size = footer.body_size;
    file.is_verified = std::vector<std::atomic<bool>>(BlocksIn(footer.body_size));
    return file;
  });
}

void Segment::VerifyBlock(const OpenFile& file, std::uint64_t block) const {
  const std::uint64_t offset = block * kBlockBytes;
  const ByteSpan bytes = file.object->Fetch(offset, std::min(kBlockBytes, file.body_size - offset));
  const ByteSpan stored = file.object->Fetch(file.body_size + block * sizeof(std::uint64_t), sizeof(std::uint64_t));
  if (BlockChecksum(id_, block, bytes) != LoadUnaligned<std::uint64_t>(stored.data())) {
    Fail(offset, "a block does not match its checksum");
  }
  file.is_verified[block].store(true, std::memory_order_release);
}

ByteSpan Segment::Pin(Extent extent) const {
  const OpenFile& file = Opened();
  if (extent.offset > file.body_size || extent.size > file.body_size - extent.offset) {
    Fail(extent.offset, "a range lies outside the file");
  }
  const ByteSpan bytes = file.object->Fetch(extent.offset, extent.size);
  for (std::uint64_t block = extent.offset / kBlockBytes; block < BlocksIn(extent.offset + extent.size); ++block) {
    if (!file.is_verified[block].load(std::memory_order_acquire)) VerifyBlock(file, block);
  }
  return bytes;
}

void Segment::VerifyAll() const {
  const OpenFile& file = Opened();
  for (std::uint64_t block = 0; block < file.is_verified.size(); ++block) VerifyBlock(file, block);
}

void Segment::Fail(std::uint64_t offset, std::string_view cause) const {
  Throw(ErrorCode::kCorruption, "{} is damaged at offset {}: {}", path_, offset, cause);
}

SegmentWriter::SegmentWriter(io::ObjectStore& store, std::shared_ptr<const Segment> segment)
    : store_(store), segment_(std::move(segment)) {}

Extent SegmentWriter::Append(ByteSpan bytes) {
  static constexpr std::array<std::byte, kAlignment> kPadding{};
  if (bytes.empty()) return {};
  const std::lock_guard lock(mutex_);
  if (object_ == nullptr) {
    object_ = store_.Create(SegmentName(segment_->Id()));
    const Header header;
    Buffer(std::as_bytes(std::span(&header, 1)));
  }
  Buffer(std::span(kPadding).first(-size_ % kAlignment));
  const Extent extent{size_, bytes.size()};
  Buffer(bytes);
  return extent;
}

void SegmentWriter::Buffer(ByteSpan bytes) {
  size_ += bytes.size();
  while (!bytes.empty()) {
    const std::size_t taken = std::min(bytes.size(), kFlushBytes - buffer_.size());
    buffer_.append(AsText(bytes.first(taken)));
    bytes = bytes.subspan(taken);
    if (buffer_.size() == kFlushBytes) Flush();
  }
}

void SegmentWriter::Flush() {
  const std::string_view bytes = buffer_;
  for (std::size_t offset = 0; offset < bytes.size(); offset += kBlockBytes) {
    checksums_.push_back(BlockChecksum(segment_->Id(), checksums_.size(), AsBytes(bytes.substr(offset, kBlockBytes))));
  }
  object_->Append(AsBytes(bytes));
  buffer_.clear();
}

void SegmentWriter::Finish() {
  const std::lock_guard lock(mutex_);
  if (object_ == nullptr) return;
  Flush();
  ByteWriter trailer;
  trailer.Raw(std::as_bytes(std::span(checksums_)));
  trailer.Fixed(Footer{size_, FooterChecksum(segment_->Id(), size_)});
  object_->Append(trailer.View());
  object_->Commit();
  object_.reset();
}

std::unique_ptr<SegmentWriter> SegmentPool::NewSegment(SegmentId id) {
  return std::make_unique<SegmentWriter>(*store_, Get(id));
}

void SegmentPool::Remove(SegmentId id) {
  try {
    if (const std::shared_ptr<const Segment> segment = Get(id); segment.use_count() > 1) segment->Open();
  } catch (const Error& error) {
    if (error.Code() != ErrorCode::kCorruption) throw;
  }
  store_->Remove(SegmentName(id));
}

void SegmentPool::EncodeLocation(const Location& location, ByteWriter& out) {
  out.Fixed(location.segment->Id());
  location.directory.Encode(out);
}

Location SegmentPool::DecodeLocation(ByteReader& in) { return {Get(in.Fixed<SegmentId>()), Extent::Decode(in)}; }

std::shared_ptr<const Segment> SegmentPool::Get(SegmentId id) {
  const std::lock_guard lock(mutex_);
  if (segments_.size() >= sweep_at_) {
    std::erase_if(segments_, [](const auto& entry) { return entry.second.expired(); });
    sweep_at_ = 2 * segments_.size() + 1;
  }
  std::weak_ptr<const Segment>& known = segments_[id];
  std::shared_ptr<const Segment> segment = known.lock();
  if (segment == nullptr) known = segment = std::make_shared<const Segment>(store_, id);
  return segment;
}

}  // namespace hedgerow::storage
