#include <algorithm>
#include <array>
#include <map>
#include <mutex>

#include "base/error.h"
#include "io/directory.h"

namespace hedgerow::io {
namespace {

/// The bytes of one file, aligned as a mapping must be.
class Contents {
 public:
  [[nodiscard]] ByteSpan View() const { return std::as_bytes(std::span(lines_)).first(size_); }
  [[nodiscard]] std::span<std::byte> MutableView() { return std::as_writable_bytes(std::span(lines_)); }

  void Resize(std::size_t size) {
    if (size < size_) std::ranges::fill(MutableView().subspan(size), std::byte{0});
    lines_.resize(size / sizeof(Line) + 1);
    size_ = size;
  }

 private:
  struct alignas(64) Line {
    std::array<std::byte, 64> bytes{};
  };
  std::vector<Line> lines_;
  std::size_t size_ = 0;
};

class MemoryFile final : public File, public Mapping {
 public:
  explicit MemoryFile(std::shared_ptr<Contents> contents) : contents_(std::move(contents)) {}

  [[nodiscard]] ByteSpan View() const override { return contents_->View(); }
  std::uint64_t Size() override { return View().size(); }
  std::size_t Read(std::uint64_t offset, std::span<std::byte> buffer) override {
    const ByteSpan rest = View().subspan(std::min(offset, Size()));
    const std::size_t count = std::min(rest.size(), buffer.size());
    std::copy_n(rest.begin(), count, buffer.begin());
    return count;
  }
  std::unique_ptr<const Mapping> Map() override { return std::make_unique<MemoryFile>(contents_); }
  void Write(std::uint64_t offset, ByteSpan bytes) override {
    contents_->Resize(std::max(View().size(), offset + bytes.size()));
    std::ranges::copy(bytes, contents_->MutableView().subspan(offset).begin());
  }
  void Truncate(std::uint64_t size) override { contents_->Resize(size); }
  void Sync() override {}

 private:
  std::shared_ptr<Contents> contents_;
};

class MemoryDirectory final : public Directory {
 public:
  std::unique_ptr<File> Open(const std::string& name, OpenMode mode) override {
    const std::lock_guard lock(mutex_);
    if (mode == OpenMode::kCreate) files_[name] = std::make_shared<Contents>();
    return std::make_unique<MemoryFile>(Find(name));
  }

  void Rename(const std::string& from, const std::string& to) override {
    const std::lock_guard lock(mutex_);
    files_.insert_or_assign(to, Find(from));
    files_.erase(from);
  }

  void Remove(const std::string& name) override {
    const std::lock_guard lock(mutex_);
    files_.erase(name);
  }

  std::vector<std::string> List(std::string_view prefix) override {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> names;
    for (const auto& [name, contents] : files_) {
      if (name.starts_with(prefix)) names.push_back(name);
    }
    return names;
  }

  void Sync() override {}

  std::shared_ptr<void> Lock() override {
    const std::lock_guard lock(mutex_);
    if (!writer_.expired()) Throw(ErrorCode::kDatabaseLocked, "{} is open for writing in this process", PathOf(""));
    auto token = std::make_shared<bool>();
    writer_ = token;
    return token;
  }

  [[nodiscard]] std::string PathOf(std::string_view name) const override { return fmt::format(":memory:{}", name); }

 private:
  [[nodiscard]] std::shared_ptr<Contents> Find(const std::string& name) const {
    const auto found = files_.find(name);
    if (found == files_.end()) Throw(ErrorCode::kIo, "Cannot open {}: there is no such file", PathOf(name));
    return found->second;
  }

  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Contents>> files_;
  std::weak_ptr<void> writer_;
};

}  // namespace

std::shared_ptr<Directory> MakeMemoryDirectory() { return std::make_shared<MemoryDirectory>(); }

}  // namespace hedgerow::io
