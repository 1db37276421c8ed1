// The log as files of frames, each file named for its first position.
//
// Invariants:
// 1. Each frame says how much of its file had been synced before the frame was written.
// 2. So a bad frame is damage if any later frame says that it had been synced. Otherwise it belongs to the last
//    write, which was never acknowledged, and it is cut off with all that follows.
// 3. A seal is a frame without a record that vouches for everything before it.
// 4. A file is sealed and synced before the next one appears, and appears whole, by a rename.
// 5. A writer stores the last write again before it builds on it: a failed sync leaves bytes that can be read, but
//    that no later sync would store.
// 6. Cutting a file short removes its seal too, so an empty file is named for the position at the last seal. It is
//    made after the log is synced, so it may lag but never lead.
#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "base/error.h"
#include "base/format_version.h"
#include "base/hash.h"
#include "history/commit_log.h"
#include "io/object_store.h"

namespace hedgerow::history {
namespace {

struct FileHeader {
  bool operator==(const FileHeader&) const = default;

  std::array<char, 4> magic = {'H', 'L', 'O', 'G'};
  std::uint32_t version = kFormatVersion;
  LogSeq first = 0;
};

struct FrameHeader {
  std::uint64_t checksum;  // Of the fields below.
  std::uint64_t record_checksum;
  std::uint64_t record_size;  // Zero in a seal.
  LogSeq position;            // In a seal, of the next record.
  std::uint64_t synced_offset;
};

/// The seed ties a frame to its place, so that a copy of one inside a record is not taken for a frame.
std::uint64_t ChecksumOf(const FrameHeader& header, LogSeq file, std::uint64_t offset) {
  return Checksum(std::as_bytes(std::span(&header, 1)).subspan(sizeof header.checksum), file << 40 ^ offset);
}

std::string FileName(LogSeq first) { return fmt::format("{}{:016x}", kLogPrefix, first); }

constexpr std::string_view kSealMarkPrefix = "sealed-";

std::string SealMarkName(LogSeq end) { return fmt::format("{}{:016x}", kSealMarkPrefix, end); }

void CreateFile(io::Directory& directory, LogSeq first) {
  const std::string unfinished = std::string(io::kUnfinishedPrefix) + FileName(first);
  const std::unique_ptr<io::File> file = directory.Open(unfinished, io::OpenMode::kCreate);
  const FileHeader header{.first = first};
  file->Write(0, std::as_bytes(std::span(&header, 1)));
  file->Sync();
  directory.Rename(unfinished, FileName(first));
  directory.Sync();
}

/// Finds the frames in the bytes of one file.
class FrameScanner {
 public:
  /// `bytes` are those from offset `start` on.
  FrameScanner(ByteSpan bytes, LogSeq file, std::uint64_t start = 0) : bytes_(bytes), file_(file), start_(start) {}

  [[nodiscard]] std::optional<FrameHeader> HeaderAt(std::uint64_t offset) const {
    if (offset + sizeof(FrameHeader) > start_ + bytes_.size()) return std::nullopt;
    const auto header = LoadUnaligned<FrameHeader>(bytes_.data() + (offset - start_));
    if (header.synced_offset > offset || header.checksum != ChecksumOf(header, file_, offset)) return std::nullopt;
    return header;
  }

  /// The record of a whole frame that has the given position; empty for a seal.
  [[nodiscard]] std::optional<ByteSpan> RecordAt(std::uint64_t offset, LogSeq position) const {
    const std::optional<FrameHeader> header = HeaderAt(offset);
    if (!header || header->position != position) return std::nullopt;
    const ByteSpan rest = bytes_.subspan(offset - start_ + sizeof(FrameHeader));
    if (header->record_size > rest.size()) return std::nullopt;
    const ByteSpan record = rest.first(header->record_size);
    return Checksum(record) == header->record_checksum ? std::optional(record) : std::nullopt;
  }

  [[nodiscard]] bool WasSynced(std::uint64_t offset) const {
    for (std::uint64_t later = offset + 1; later < start_ + bytes_.size(); ++later) {
      const std::optional<FrameHeader> header = HeaderAt(later);
      if (header && header->synced_offset > offset) return true;
    }
    return false;
  }

 private:
  ByteSpan bytes_;
  LogSeq file_;
  std::uint64_t start_;
};

class LocalLog final : public CommitLog {
 public:
  LocalLog(std::shared_ptr<io::Directory> directory, bool is_writer)
      : directory_(std::move(directory)), is_writer_(is_writer) {}

  LogSeq Replay(LogSeq first, Visit visit) override {
    for (std::string& name : directory_->List(kSealMarkPrefix)) {
      if (name.size() == SealMarkName(0).size()) seal_mark_ = std::move(name);
    }
    std::vector<std::string> names = directory_->List(kLogPrefix);
    std::erase_if(names,
                  [&](const std::string& name) { return name < FileName(first) || name.size() != FileName(0).size(); });
    end_ = first;
    std::size_t next = 0;
    do {
      if (next > 0 && next + 1 == names.size() && names[next] != FileName(end_) && PassOverUnusedFile(names[next]))
        break;
      if (next == names.size() || names[next] != FileName(end_)) {
        Throw(ErrorCode::kCorruption, "{} is missing, or the log before it is cut short",
              directory_->PathOf(FileName(end_)));
      }
      ++next;
      ReplayFile(visit, next == names.size());
    } while (next < names.size());
    return end_;
  }

  void Follow(LogSeq first, LogSeq end, Visit visit) override {
    if (std::exchange(end_, first) != first) file_.reset();
    if (file_ != nullptr) FollowFile(end, visit);
    while (end_ < end) {
      if (file_ != nullptr && (!is_sealed_ || end_ == file_first_)) ThrowBadFrame();
      OpenFileAtEnd();
      FollowFile(end, visit);
    }
  }

  void Append(LogSeq first, std::span<const std::string> records) override {
    if (first != end_) throw LostRace();
    ByteWriter frames;
    for (const std::string& record : records) AddFrame(first++, AsBytes(record), frames);
    WriteDurably(frames.View());
    end_ = first;
    is_sealed_ = false;
  }

  void MarkReplayPoint() override {
    if (end_ == file_first_) return;
    Seal();
    CreateFile(*directory_, end_);
    OpenFileAtEnd();
  }

  void Seal() override {
    if (is_sealed_) return;
    ByteWriter frame;
    AddFrame(end_, {}, frame);
    WriteDurably(frame.View());
    is_sealed_ = true;
    const std::string previous = std::exchange(seal_mark_, SealMarkName(end_));
    if (previous.empty()) {
      directory_->Open(seal_mark_, io::OpenMode::kCreate).reset();
    } else if (previous != seal_mark_) {
      directory_->Rename(previous, seal_mark_);
    }
  }

  void DropBefore(LogSeq first) override {
    for (const std::string& name : directory_->List(kLogPrefix)) {
      if (name < FileName(first) && name.size() == FileName(0).size()) directory_->Remove(name);
    }
  }

 private:
  void OpenFileAtEnd() {
    file_ = directory_->Open(FileName(end_), is_writer_ ? io::OpenMode::kWrite : io::OpenMode::kRead);
    file_first_ = end_;
    path_ = directory_->PathOf(FileName(end_));
    size_ = sizeof(FileHeader);
    is_sealed_ = true;
  }

  /// Returns whether the file is one that an interrupted backup made for a manifest which never came.
  bool PassOverUnusedFile(const std::string& name) {
    if (!is_sealed_ || SealMarkName(end_) < seal_mark_ ||
        directory_->Open(name, io::OpenMode::kRead)->Size() != sizeof(FileHeader)) {
      return false;
    }
    if (is_writer_) {
      directory_->Remove(name);
      directory_->Sync();
    }
    return true;
  }

  [[noreturn]] void ThrowBadFrame() const {
    Throw(ErrorCode::kCorruption, "{} is damaged at offset {}: a record does not match its checksum", path_, size_);
  }

  /// Visits the whole frames that come next, up to position `end`. Returns the offset of the last.
  std::uint64_t VisitFrames(const FrameScanner& scanner, LogSeq end, Visit visit) {
    std::uint64_t last_frame = size_;
    while (end_ < end) {
      const std::optional<ByteSpan> record = scanner.RecordAt(size_, end_);
      if (!record) break;
      last_frame = size_;
      is_sealed_ = record->empty();
      if (!is_sealed_) visit(end_++, *record, path_);
      size_ += sizeof(FrameHeader) + record->size();
    }
    return last_frame;
  }

  void FollowFile(LogSeq end, Visit visit) {
    const std::string rest = file_->ReadAll(size_);
    VisitFrames(FrameScanner(AsBytes(rest), file_first_, size_), end, visit);
  }

  void ReplayFile(Visit visit, bool is_last) {
    OpenFileAtEnd();
    const std::string contents = file_->ReadAll();
    const ByteSpan bytes = AsBytes(contents);
    if (bytes.size() < size_ || LoadUnaligned<FileHeader>(bytes.data()) != FileHeader{.first = end_}) {
      Throw(ErrorCode::kCorruption, "{} is damaged at offset 0: the header is wrong", path_);
    }
    const FrameScanner scanner(bytes, file_first_);
    const std::uint64_t last_frame = VisitFrames(scanner, UINT64_MAX, visit);
    if (size_ < bytes.size() && (!is_last || scanner.WasSynced(size_))) ThrowBadFrame();
    if (!is_last) return;
    if (SealMarkName(end_) < seal_mark_) {
      Throw(ErrorCode::kCorruption, "{} is cut short at offset {}: {} shows that later commits were made", path_, size_,
            directory_->PathOf(seal_mark_));
    }
    if (is_writer_) {
      if (size_ < bytes.size()) file_->Truncate(size_);
      const std::uint64_t last_write = last_frame < size_ ? scanner.HeaderAt(last_frame)->synced_offset : size_;
      file_->Write(last_write, bytes.subspan(last_write, size_ - last_write));
    }
    // The last records may be in the page cache only, and nobody may see a commit that a power cut could take back.
    if (is_writer_ || !is_sealed_) file_->Sync();
  }

  void AddFrame(LogSeq position, ByteSpan record, ByteWriter& frames) const {
    FrameHeader header{0, Checksum(record), record.size(), position, size_};
    header.checksum = ChecksumOf(header, file_first_, size_ + frames.Size());
    frames.Fixed(header);
    frames.Raw(record);
  }

  void WriteDurably(ByteSpan frames) {
    file_->Write(size_, frames);
    file_->Sync();
    size_ += frames.size();
  }

  std::shared_ptr<io::Directory> directory_;
  bool is_writer_;
  std::unique_ptr<io::File> file_;
  LogSeq file_first_ = 0;
  std::string path_;
  std::uint64_t size_ = 0;  // Of the file; all of it is synced.
  LogSeq end_ = 0;
  std::string seal_mark_;  // Empty if there is none.
  bool is_sealed_ = true;  // No record follows the file's last seal.
};

}  // namespace

void CreateLocalLog(io::Directory& directory, LogSeq first) { CreateFile(directory, first); }

bool IsEmptyLocalLog(io::Directory& directory, const std::string& name) {
  return name == FileName(1) && directory.Open(name, io::OpenMode::kRead)->ReadAll().size() == sizeof(FileHeader);
}

std::unique_ptr<CommitLog> OpenLocalLog(std::shared_ptr<io::Directory> directory, bool is_writer) {
  return std::make_unique<LocalLog>(std::move(directory), is_writer);
}

}  // namespace hedgerow::history
