#pragma once

#include <algorithm>
#include <map>
#include <mutex>
#include <optional>
#include <set>

#include "hedgerow/error.h"
#include "io/directory.h"
#include "support/random.h"

namespace hedgerow::test {

enum class Fault : std::uint8_t {
  kOnce,      ///< One operation fails.
  kForGood,   ///< So do all after it.
  kFullDisk,  ///< From then on no file can be made or grow.
};

/// A directory in memory that fails on demand, and knows what a power cut would leave of it. It is as harsh as POSIX
/// allows: a failed write is partly done, unsynced writes and names survive in any combination, and what a failed sync
/// did not store stays readable but is never stored by a later one.
class FaultyDirectory final : public io::Directory {
 public:
  /// Has the fault strike after `successes` more operations have worked.
  void FailAfter(std::size_t successes, Fault fault = Fault::kOnce) {
    const std::lock_guard lock(mutex_);
    countdown_ = successes;
    fault_ = fault;
    has_failed_ = false;
  }
  /// Returns whether the fault has struck.
  bool Repair() {
    const std::lock_guard lock(mutex_);
    countdown_.reset();
    return has_failed_;
  }

  [[nodiscard]] std::shared_ptr<FaultyDirectory> AfterPowerCut(Random& random) const {
    const std::lock_guard lock(mutex_);
    std::set<std::string> names;
    for (const Names* known : {&names_, &stored_names_}) {
      for (const auto& entry : *known) names.insert(entry.first);
    }
    auto after = std::make_shared<FaultyDirectory>();
    for (const std::string& name : names) {
      const Names& survivors = random.OneIn(2) ? names_ : stored_names_;
      if (!survivors.contains(name)) continue;
      after->AddStored(name, survivors.at(name)->AfterPowerCut(random));
    }
    return after;
  }

  /// Has the files as they can be read now, all of them stored.
  [[nodiscard]] std::shared_ptr<FaultyDirectory> Copy() const {
    const std::lock_guard lock(mutex_);
    auto copy = std::make_shared<FaultyDirectory>();
    for (const auto& [name, contents] : names_) copy->AddStored(name, contents->visible);
    return copy;
  }

  std::unique_ptr<io::File> Open(const std::string& name, io::OpenMode mode) override {
    const std::lock_guard lock(mutex_);
    Attempt(mode == io::OpenMode::kCreate);
    if (mode == io::OpenMode::kCreate) names_[name] = std::make_shared<Contents>();
    if (!names_.contains(name)) throw Error(ErrorCode::kIo, "Cannot open " + name);
    return std::make_unique<File>(*this, names_[name]);
  }
  void Rename(const std::string& from, const std::string& to) override {
    const std::lock_guard lock(mutex_);
    Attempt();
    names_[to] = names_.at(from);
    names_.erase(from);
  }
  void Remove(const std::string& name) override {
    const std::lock_guard lock(mutex_);
    Attempt();
    names_.erase(name);
  }
  std::vector<std::string> List(std::string_view prefix) override {
    const std::lock_guard lock(mutex_);
    Attempt();
    std::vector<std::string> found;
    for (const auto& entry : names_) {
      if (entry.first.starts_with(prefix)) found.push_back(entry.first);
    }
    return found;
  }
  void Sync() override {
    const std::lock_guard lock(mutex_);
    Attempt();
    stored_names_ = names_;
  }
  std::shared_ptr<void> Lock() override { return locks_->Lock(); }
  [[nodiscard]] std::string PathOf(std::string_view name) const override { return "faulty/" + std::string(name); }

 private:
  struct Contents {
    /// Stores the unsynced bytes for whose offset `survives` holds.
    template <class Survives>
    [[nodiscard]] std::string Stored(std::size_t size, const Survives& survives) const {
      std::string bytes = stored;
      bytes.resize(size);
      for (const auto& [begin, end] : unsynced) {
        for (std::size_t i = begin; i < std::min({end, size, visible.size()}); ++i) {
          if (survives(i)) bytes[i] = visible[i];
        }
      }
      return bytes;
    }
    [[nodiscard]] std::string AfterPowerCut(Random& random) const {
      constexpr std::size_t kSectorBytes = 48;  // Small, so that even short records tear.
      const auto [least, most] = std::minmax({stored.size(), visible.size()});
      const std::uint64_t lost = random.OneIn(3) ? 0 : random.Word();
      return Stored(random.OneIn(2) ? most : least + random.Below(most - least + 1),
                    [&](std::size_t offset) { return (lost >> (offset / kSectorBytes % 64) & 1) == 0; });
    }

    std::string visible;
    std::string stored;
    std::vector<std::pair<std::size_t, std::size_t>> unsynced;
  };
  using Names = std::map<std::string, std::shared_ptr<Contents>>;

  class File final : public io::File {
   public:
    File(FaultyDirectory& directory, std::shared_ptr<Contents> contents)
        : directory_(directory), contents_(std::move(contents)) {}

    std::uint64_t Size() override {
      const std::lock_guard lock(directory_.mutex_);
      return contents_->visible.size();
    }
    std::size_t Read(std::uint64_t offset, std::span<std::byte> buffer) override {
      const std::lock_guard lock(directory_.mutex_);
      directory_.Attempt();
      const std::string& bytes = contents_->visible;
      return bytes.copy(reinterpret_cast<char*>(buffer.data()), buffer.size(), std::min(offset, bytes.size()));
    }
    std::unique_ptr<const io::Mapping> Map() override {
      const std::unique_ptr<io::File> aligned = io::MakeMemoryDirectory()->Open("copy", io::OpenMode::kCreate);
      aligned->Write(0, AsBytes(ReadAll()));
      return aligned->Map();
    }
    void Write(std::uint64_t offset, ByteSpan bytes) override {
      const std::lock_guard lock(directory_.mutex_);
      const bool grows = offset + bytes.size() > contents_->visible.size();
      if (directory_.IsFailureDue(grows)) bytes = bytes.first(bytes.size() / 2);
      contents_->visible.resize(std::max(contents_->visible.size(), offset + bytes.size()));
      contents_->visible.replace(offset, bytes.size(), AsText(bytes));
      contents_->unsynced.emplace_back(offset, offset + bytes.size());
      directory_.Attempt(grows);
    }
    void Truncate(std::uint64_t size) override {
      const std::lock_guard lock(directory_.mutex_);
      directory_.Attempt();
      contents_->visible.resize(size);
    }
    void Sync() override {
      const std::lock_guard lock(directory_.mutex_);
      if (!directory_.IsFailureDue()) {
        contents_->stored = contents_->Stored(contents_->visible.size(), [](std::size_t) { return true; });
      }
      contents_->unsynced.clear();
      directory_.Attempt();
    }

   private:
    FaultyDirectory& directory_;
    std::shared_ptr<Contents> contents_;
  };

  void AddStored(const std::string& name, const std::string& bytes) {
    names_[name] = stored_names_[name] = std::make_shared<Contents>(Contents{bytes, bytes, {}});
  }

  [[nodiscard]] bool IsFailureDue(bool takes_space = false) const {
    return countdown_ == 0U && (takes_space || fault_ != Fault::kFullDisk);
  }
  void Attempt(bool takes_space = false) {
    has_failed_ |= countdown_ == 0U;
    if (countdown_ > 0U) {
      --*countdown_;
    } else if (IsFailureDue(takes_space)) {
      if (fault_ == Fault::kOnce) countdown_.reset();
      throw Error(ErrorCode::kIo, fault_ == Fault::kFullDisk ? "The disk is full" : "The disk failed");
    }
  }

  mutable std::mutex mutex_;
  Names names_;
  Names stored_names_;
  std::optional<std::size_t> countdown_;
  Fault fault_ = Fault::kOnce;
  bool has_failed_ = false;
  std::shared_ptr<io::Directory> locks_ = io::MakeMemoryDirectory();
};

}  // namespace hedgerow::test
