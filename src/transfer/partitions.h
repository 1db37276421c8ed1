#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "io/scratch_file.h"
#include "transfer/scatter.h"

namespace hedgerow::transfer {

/// Records by group, each group's in the order added. Those beyond a budget wait in a scratch file. Thread-safe.
class Partitions {
 public:
  struct Contents {
    template <std::size_t kNumbers, class Visit>
    void ForEach(const Visit& visit) const {
      for (const std::string& block : blocks) {
        const char* const end = block.data() + block.size() - kRecordSlack;
        for (const char* at = block.data(); at < end;) visit(Record<kNumbers>::Read(at));
      }
    }

    std::vector<std::string> blocks;  ///< Each holds whole records; once taken, also kRecordSlack more bytes.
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
