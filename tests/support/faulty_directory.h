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

/// A directory in memory that fails on demand, and knows what a power cut would leave of it. It is as harsh as POSIX
/// allows: a failed write is partly done, unsynced writes and names survive in any combination, and what a failed sync
/// did not store stays readable but is never stored by a later one.
class FaultyDirectory final : public io::Directory {
 public:
  /// Makes one operation fail after `successes` more have worked; with `for_good`, all after it too.
  void FailAfter(std::size_t successes, bool for_good = false) {
    const std::lock_guard lock(mutex_);
    countdown_ = successes;
    fails_for_good_ = for_good;
    has_failed_ = false;
  }
  /// Returns whether anything failed.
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
      const std::string bytes = survivors.at(name)->AfterPowerCut(random);
      after->names_[name] = after->stored_names_[name] = std::make_shared<Contents>(Contents{bytes, bytes, {}});
    }
    return after;
  }

  std::unique_ptr<io::File> Open(const std::string& name, io::OpenMode mode) override {
    const std::lock_guard lock(mutex_);
    Attempt();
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

    std::string ReadAll() override {
      const std::lock_guard lock(directory_.mutex_);
      directory_.Attempt();
      return contents_->visible;
    }
    std::unique_ptr<const io::Mapping> Map() override {
      const std::unique_ptr<io::File> aligned = io::MakeMemoryDirectory()->Open("copy", io::OpenMode::kCreate);
      aligned->Write(0, AsBytes(ReadAll()));
      return aligned->Map();
    }
    void Write(std::uint64_t offset, ByteSpan bytes) override {
      const std::lock_guard lock(directory_.mutex_);
      if (directory_.IsFailureDue()) bytes = bytes.first(bytes.size() / 2);
      contents_->visible.resize(std::max(contents_->visible.size(), offset + bytes.size()));
      contents_->visible.replace(offset, bytes.size(), AsText(bytes));
      contents_->unsynced.emplace_back(offset, offset + bytes.size());
      directory_.Attempt();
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

  [[nodiscard]] bool IsFailureDue() const { return countdown_ == 0U; }
  void Attempt() {
    if (!IsFailureDue()) {
      if (countdown_) --*countdown_;
      return;
    }
    has_failed_ = true;
    if (!fails_for_good_) countdown_.reset();
    throw Error(ErrorCode::kIo, "The disk failed");
  }

  mutable std::mutex mutex_;
  Names names_;
  Names stored_names_;
  std::optional<std::size_t> countdown_;
  bool fails_for_good_ = false;
  bool has_failed_ = false;
  std::shared_ptr<io::Directory> locks_ = io::MakeMemoryDirectory();
};

}  // namespace hedgerow::test
