#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "base/error.h"
#include "io/directory.h"

namespace hedgerow::io {
namespace {

[[noreturn]] void ThrowErrno(std::string_view action, std::string_view path) {
  Throw(ErrorCode::kIo, "Cannot {} {}: {}", action, path, std::generic_category().message(errno));
}

class Descriptor {
 public:
  Descriptor(std::string path, int flags) : path_(std::move(path)), fd_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
    if (fd_ < 0) ThrowErrno("open", path_);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(fd_); }

  [[nodiscard]] int Get() const { return fd_; }
  [[nodiscard]] const std::string& Path() const { return path_; }

 private:
  std::string path_;
  int fd_;
};

void SyncDirectory(const std::string& path) {
  if (fsync(Descriptor(path, O_RDONLY | O_DIRECTORY).Get()) != 0) ThrowErrno("sync", path);
}

class LocalMapping final : public Mapping {
 public:
  LocalMapping(const Descriptor& file, std::size_t size) : size_(size) {
    if (size == 0) return;
    address_ = mmap(nullptr, size, PROT_READ, MAP_SHARED, file.Get(), 0);
    if (address_ == MAP_FAILED) ThrowErrno("map", file.Path());
    // Traversals jump about, so they gain much from fewer TLB misses. Where the kernel cannot, nothing is lost.
    madvise(address_, size, MADV_HUGEPAGE);
  }
  LocalMapping(const LocalMapping&) = delete;
  LocalMapping& operator=(const LocalMapping&) = delete;
  ~LocalMapping() override {
    if (address_ != nullptr) munmap(address_, size_);
  }

  [[nodiscard]] ByteSpan View() const override { return {static_cast<const std::byte*>(address_), size_}; }

 private:
  void* address_ = nullptr;
  std::size_t size_;
};

class LocalFile final : public File {
 public:
  LocalFile(std::string path, int flags) : file_(std::move(path), flags) {}

  std::uint64_t Size() override {
    struct stat status{};
    if (fstat(file_.Get(), &status) != 0) ThrowErrno("inspect", file_.Path());
    return static_cast<std::uint64_t>(status.st_size);
  }

  std::size_t Read(std::uint64_t offset, std::span<std::byte> buffer) override {
    std::size_t done = 0;
    while (done < buffer.size()) {
      const ssize_t got =
          pread(file_.Get(), buffer.data() + done, buffer.size() - done, static_cast<off_t>(offset + done));
      if (got == 0) break;
      done += Transferred(got, "read");
    }
    return done;
  }

  std::unique_ptr<const Mapping> Map() override { return std::make_unique<LocalMapping>(file_, Size()); }

  std::unique_ptr<const Mapping> Watch() override { return Map(); }

  void Write(std::uint64_t offset, ByteSpan bytes) override {
    for (std::size_t done = 0; done < bytes.size();) {
      done += Transferred(
          pwrite(file_.Get(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done)), "write");
    }
  }

  void Truncate(std::uint64_t size) override {
    if (ftruncate(file_.Get(), static_cast<off_t>(size)) != 0) ThrowErrno("truncate", file_.Path());
  }

  void Sync() override {
    if (fdatasync(file_.Get()) != 0 && errno != EROFS) ThrowErrno("sync", file_.Path());
  }

  /// Returns false if another open file holds the lock.
  bool TryLock() {
    if (flock(file_.Get(), LOCK_EX | LOCK_NB) == 0) return true;
    if (errno != EWOULDBLOCK) ThrowErrno("lock", file_.Path());
    return false;
  }

 private:
  [[nodiscard]] std::size_t Transferred(ssize_t result, std::string_view action) const {
    if (result < 0 && errno != EINTR) ThrowErrno(action, file_.Path());
    return result < 0 ? 0 : static_cast<std::size_t>(result);
  }

  Descriptor file_;
};

std::string DescribeThisProcess() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("process {} ({}) on {}", getpid(), program_invocation_short_name, host.data());
}

class LocalDirectory final : public Directory {
 public:
  LocalDirectory(std::string shown_path, std::string real_path)
      : shown_path_(std::move(shown_path)), real_path_(std::move(real_path)) {}

  std::unique_ptr<File> Open(const std::string& name, OpenMode mode) override {
    if (mode == OpenMode::kCreate) return std::make_unique<LocalFile>(Locate(name), O_RDWR | O_CREAT | O_TRUNC);
    return std::make_unique<LocalFile>(Locate(name), mode == OpenMode::kRead ? O_RDONLY : O_RDWR);
  }

  void Rename(const std::string& from, const std::string& to) override {
    if (rename(Locate(from).c_str(), Locate(to).c_str()) != 0) ThrowErrno("rename", Locate(from));
  }

  void Remove(const std::string& name) override {
    if (unlink(Locate(name).c_str()) != 0 && errno != ENOENT) ThrowErrno("remove", Locate(name));
  }

  std::vector<std::string> List(std::string_view prefix) override {
    const std::unique_ptr<DIR, int (*)(DIR*)> stream(opendir(real_path_.c_str()), closedir);
    if (stream == nullptr) ThrowErrno("list", real_path_);
    std::vector<std::string> names;
    errno = 0;
    while (const dirent* entry = readdir(stream.get())) {
      const std::string_view name = entry->d_name;
      if (name.starts_with(prefix) && name != "." && name != "..") names.emplace_back(name);
      errno = 0;
    }
    if (errno != 0) ThrowErrno("list", real_path_);
    std::sort(names.begin(), names.end());
    return names;
  }

  void Sync() override { SyncDirectory(real_path_); }

  std::shared_ptr<void> Lock() override {
    auto file = std::make_shared<LocalFile>(Locate(kLockFileName), O_RDWR | O_CREAT);
    if (!file->TryLock()) {
      const std::string holder = file->ReadAll();
      Throw(ErrorCode::kDatabaseLocked, "{} is open for writing in {}. Close it there, or open it read-only",
            shown_path_, holder.empty() ? "another process" : holder);
    }
    file->Truncate(0);
    file->Write(0, AsBytes(DescribeThisProcess()));
    return file;
  }

  [[nodiscard]] std::string PathOf(std::string_view name) const override {
    return name.empty() ? shown_path_ : fmt::format("{}/{}", shown_path_, name);
  }

  [[nodiscard]] std::string LocalPath() const override { return real_path_; }

 private:
  [[nodiscard]] std::string Locate(std::string_view name) const { return fmt::format("{}/{}", real_path_, name); }

  std::string shown_path_;
  std::string real_path_;  // Absolute, so that the process may change its working directory.
};

void MakeDirectories(const std::string& path) {
  for (std::size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string part = path.substr(0, end);
    if (access(part.c_str(), F_OK) == 0) continue;
    if (mkdir(part.c_str(), 0777) != 0 && errno != EEXIST) ThrowErrno("create", part);
    SyncDirectory(part + "/..");
  }
}

}  // namespace

std::shared_ptr<Directory> OpenLocalDirectory(const std::string& path, bool create) {
  if (path.empty()) Throw(ErrorCode::kArgument, "The path of a database cannot be empty");
  if (create) MakeDirectories(path);
  const std::unique_ptr<char, void (*)(void*)> real_path(realpath(path.c_str(), nullptr), free);
  struct stat status{};
  if (real_path == nullptr || stat(real_path.get(), &status) != 0) {
    if (errno == ENOENT) Throw(ErrorCode::kDatabaseNotFound, "There is no database at {}", path);
    ThrowErrno("open", path);
  }
  if (!S_ISDIR(status.st_mode))
    Throw(ErrorCode::kDatabaseNotFound, "{} is a file, and a database is a directory", path);
  return std::make_shared<LocalDirectory>(path, real_path.get());
}

}  // namespace hedgerow::io
