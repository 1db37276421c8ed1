#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"
#include "io/scratch_file.h"

namespace hedgerow::transfer {

/// The records that one thread has sorted by group, on their way to Partitions.
class Scatter {
 public:
  /// Counts a record, which the caller then writes.
  ByteWriter& NewRecord(GroupNumber group) {
    if (group >= parts_.size()) parts_.resize(std::size_t{group} + 1);
    ++parts_[group].records;
    return parts_[group].bytes;
  }

 private:
  friend class Partitions;
  struct Part {
    ByteWriter bytes;
    std::uint64_t records = 0;
  };
  std::vector<Part> parts_;
};

/// Records by group, each group's in the order added. Those beyond a budget wait in a scratch file. Thread-safe.
class Partitions {
 public:
  struct Contents {
    std::vector<std::string> blocks;  ///< Each holds whole records.
    std::uint64_t records = 0;
  };
  struct Size {
    GroupNumber group;
    std::uint64_t records;
  };

  Partitions(std::size_t budget_bytes, std::string scratch_directory)
      : budget_bytes_(budget_bytes), scratch_directory_(std::move(scratch_directory)) {}

  void Add(const Scatter& scatter);
  /// The groups that have records, in ascending order.
  [[nodiscard]] std::vector<Size> Sizes() const;
  /// Removes the group's records.
  [[nodiscard]] Contents Take(GroupNumber group);

 private:
  struct Spilled {
    std::uint64_t offset;
    std::size_t size;
  };
  struct Partition {
    std::vector<Spilled> spilled;  // Older than what is held.
    Contents held;
  };

  void Hold(std::string_view bytes, std::vector<std::string>& blocks);
  void Spill();

  std::size_t budget_bytes_;
  std::string scratch_directory_;
  mutable std::mutex mutex_;
  std::map<GroupNumber, Partition> partitions_;
  std::size_t held_bytes_ = 0;
  std::optional<io::ScratchFile> file_;
};

}  // namespace hedgerow::transfer
