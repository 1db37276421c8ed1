#include "transfer/byte_source.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>
#include <vector>

#include "transfer/input_error.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{64} << 10;

[[noreturn]] void ThrowSystemError(const std::string& path, const std::string& what) {
  ThrowAt({path}, what + ": " + std::generic_category().message(errno));
}

std::shared_ptr<std::FILE> Own(std::FILE* file) {
  return {file, [](std::FILE* owned) { std::fclose(owned); }};
}

}  // namespace

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  const std::shared_ptr<std::FILE> file = Open();
  struct stat status{};
  if (fstat(fileno(file.get()), &status) != 0) ThrowSystemError(path_, "cannot read the file");
  if (S_ISDIR(status.st_mode)) ThrowAt({path_}, "this is a directory; name the files in it");
  if (S_ISREG(status.st_mode)) {
    size_ = static_cast<std::uint64_t>(status.st_size);
    return;
  }
  CopyAside([&](Sink sink) {
    std::vector<char> buffer(kBufferBytes);
    while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get()))
      sink({buffer.data(), count});
    if (std::ferror(file.get()) != 0) ThrowSystemError(path_, "cannot read the stream");
  });
}

InputFile::InputFile(std::string name, FunctionRef<void(Sink)> produce) : path_(std::move(name)) { CopyAside(produce); }

std::shared_ptr<std::FILE> InputFile::Open() const {
  if (copy_) return copy_;
  std::FILE* file = std::fopen(path_.c_str(), "rbe");
  if (file == nullptr) ThrowSystemError(path_, "cannot open the file");
  return Own(file);
}

void InputFile::CopyAside(FunctionRef<void(Sink)> produce) {
  const std::string failure = "cannot copy the stream to a temporary file";
  std::FILE* copy = std::tmpfile();
  if (copy == nullptr) ThrowSystemError(path_, failure);
  copy_ = Own(copy);
  produce([&](std::string_view bytes) {
    if (!bytes.empty() && std::fwrite(bytes.data(), bytes.size(), 1, copy) != 1) ThrowSystemError(path_, failure);
    size_ += bytes.size();
  });
  if (std::fflush(copy) != 0) ThrowSystemError(path_, failure);
}

struct ByteSource::Gzip {
  Gzip() {
    constexpr int kGzipFraming = 16;
    if (inflateInit2(&stream, MAX_WBITS + kGzipFraming) != Z_OK) throw std::bad_alloc();
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() { inflateEnd(&stream); }

  z_stream stream{};
  bool inside_member = false;
  std::array<char, kBufferBytes> input;
};

ByteSource::ByteSource(const InputFile& file) : path_(file.Path()), file_(file.Open()) {
  std::array<char, 2> magic{};
  ReadRaw(magic);
  position_ = 0;
  if (magic == std::array{'\x1f', '\x8b'}) gzip_ = std::make_unique<Gzip>();
}

ByteSource::~ByteSource() = default;

std::size_t ByteSource::Read(std::span<char> out) { return gzip_ ? Inflate(out) : ReadRaw(out); }

std::size_t ByteSource::ReadRaw(std::span<char> out) {
  std::size_t filled = 0;
  while (filled < out.size()) {
    const ssize_t count = pread(fileno(file_.get()), &out[filled], out.size() - filled, static_cast<off_t>(position_));
    if (count == 0) break;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) ThrowSystemError(path_, "cannot read the file");
    filled += static_cast<std::size_t>(count);
    position_ += static_cast<std::uint64_t>(count);
  }
  return filled;
}

std::size_t ByteSource::Inflate(std::span<char> out) {
  z_stream& stream = gzip_->stream;
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = static_cast<uInt>(out.size());
  while (stream.avail_out > 0) {
    if (stream.avail_in == 0) {
      stream.next_in = reinterpret_cast<Bytef*>(gzip_->input.data());
      stream.avail_in = static_cast<uInt>(ReadRaw(gzip_->input));
      if (stream.avail_in == 0 && gzip_->inside_member) ThrowAt({path_}, "the gzip file is cut short");
      if (stream.avail_in == 0) break;
    }
    if (!gzip_->inside_member && *stream.next_in == 0) {  // Block devices pad with zeros.
      ++stream.next_in;
      --stream.avail_in;
      continue;
    }
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      ThrowAt({path_},
              std::string("the gzip file is damaged: ") + (stream.msg != nullptr ? stream.msg : zError(status)));
    }
    gzip_->inside_member = status == Z_OK;
    if (status == Z_STREAM_END) inflateReset(&stream);
  }
  return out.size() - stream.avail_out;
}

}  // namespace hedgerow::transfer
