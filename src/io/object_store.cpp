#include "io/object_store.h"

#include <algorithm>

#include "hedgerow/error.h"

namespace hedgerow::io {
namespace {

class MappedObject final : public Object {
 public:
  explicit MappedObject(std::unique_ptr<const Mapping> mapping) : mapping_(std::move(mapping)) {}
  [[nodiscard]] std::uint64_t Size() const override { return mapping_->View().size(); }
  [[nodiscard]] ByteSpan Fetch(std::uint64_t offset, std::uint64_t size) const override {
    return mapping_->View().subspan(offset, size);
  }

 private:
  std::unique_ptr<const Mapping> mapping_;
};

class FileObjectWriter final : public ObjectWriter {
 public:
  FileObjectWriter(std::shared_ptr<Directory> directory, std::string name)
      : directory_(std::move(directory)),
        name_(std::move(name)),
        file_(directory_->Open(UnfinishedName(), OpenMode::kCreate)) {}
  FileObjectWriter(const FileObjectWriter&) = delete;
  FileObjectWriter& operator=(const FileObjectWriter&) = delete;
  ~FileObjectWriter() override {
    try {
      if (file_ != nullptr) directory_->Remove(UnfinishedName());
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): RemoveUnfinished() gets another chance.
    }
  }

  void Append(ByteSpan bytes) override {
    file_->Write(size_, bytes);
    size_ += bytes.size();
  }

  void Commit() override {
    file_->Sync();
    directory_->Rename(UnfinishedName(), name_);
    file_.reset();
    directory_->Sync();
  }

 private:
  [[nodiscard]] std::string UnfinishedName() const { return std::string(kUnfinishedPrefix) + name_; }

  std::shared_ptr<Directory> directory_;
  std::string name_;
  std::unique_ptr<File> file_;
  std::uint64_t size_ = 0;
};

class DirectoryStore final : public ObjectStore {
 public:
  explicit DirectoryStore(std::shared_ptr<Directory> directory) : directory_(std::move(directory)) {}

  std::unique_ptr<ObjectWriter> Create(const std::string& name) override {
    return std::make_unique<FileObjectWriter>(directory_, name);
  }
  std::unique_ptr<const Object> Open(const std::string& name) override {
    return std::make_unique<MappedObject>(directory_->Open(name, OpenMode::kRead)->Map());
  }
  std::optional<std::string> Get(const std::string& name) override {
    try {
      return directory_->Open(name, OpenMode::kRead)->ReadAll();
    } catch (const Error&) {
      if (std::ranges::count(directory_->List(name), name) > 0) throw;
      return std::nullopt;
    }
  }
  void Remove(const std::string& name) override { directory_->Remove(name); }
  void Sync() override { directory_->Sync(); }
  std::vector<std::string> List(std::string_view prefix) override { return directory_->List(prefix); }
  void RemoveUnfinished() override {
    for (const std::string& name : directory_->List(kUnfinishedPrefix)) directory_->Remove(name);
  }
  [[nodiscard]] std::string PathOf(std::string_view name) const override { return directory_->PathOf(name); }

 private:
  std::shared_ptr<Directory> directory_;
};

}  // namespace

void ObjectStore::Put(const std::string& name, ByteSpan bytes) {
  const std::unique_ptr<ObjectWriter> writer = Create(name);
  writer->Append(bytes);
  writer->Commit();
}

std::shared_ptr<ObjectStore> MakeDirectoryStore(std::shared_ptr<Directory> directory) {
  return std::make_shared<DirectoryStore>(std::move(directory));
}

}  // namespace hedgerow::io
