#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <ostream>
#include <string>

#include "hedgerow/database.h"
#include "support/scratch_directory.h"

namespace hedgerow::test {

/// A way to run statements that must not change their results.
struct Mode {
  /// Where data lies after a write: in the delta, sealed by a checkpoint, or read back from the files.
  enum class Storage : std::uint8_t { kDelta, kSealed, kReopened };

  const char* name;
  Storage storage;
  bool use_optimizer;
};

inline std::ostream& operator<<(std::ostream& stream, const Mode& mode) { return stream << mode.name; }

inline constexpr auto kModes = std::to_array<Mode>({{"Delta", Mode::Storage::kDelta, true},
                                                    {"Sealed", Mode::Storage::kSealed, true},
                                                    {"Reopened", Mode::Storage::kReopened, true},
                                                    {"DeltaUnoptimized", Mode::Storage::kDelta, false},
                                                    {"SealedUnoptimized", Mode::Storage::kSealed, false},
                                                    {"ReopenedUnoptimized", Mode::Storage::kReopened, false}});

class ScratchDatabase {
 public:
  explicit ScratchDatabase(const Mode& mode) : mode_(mode) { Restart(); }

  Result Execute(std::string_view statement, const Map& parameters = {}) {
    Result result = database_->Execute(statement, parameters);
    if (result.Changes() == Counters()) return result;
    if (mode_.storage == Mode::Storage::kSealed) database_->Checkpoint();
    if (mode_.storage == Mode::Storage::kReopened) Restart();
    return result;
  }

  void Restart() {
    database_.reset();
    database_ = Database::Open(directory_.Path(), {.use_optimizer = mode_.use_optimizer});
  }

  CheckReport Check() { return database_->Check(); }

 private:
  Mode mode_;
  ScratchDirectory directory_;
  std::optional<Database> database_;
};

}  // namespace hedgerow::test
