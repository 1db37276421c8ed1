#include "transfer/chunk_scan.h"

#include <algorithm>
#include <exception>
#include <mutex>

#include "transfer/input_error.h"

namespace hedgerow::transfer {
namespace {

/// The chunks of several files, one after another.
class ChunkSequence {
 public:
  ChunkSequence(const ChunkScan& scan, std::vector<std::string>& notes) : scan_(scan), notes_(notes) {}

  bool Next(RowBatch& batch) {
    for (; file_ < scan_.files.size(); ++file_) {
      const TableFile& file = scan_.files[file_];
      if (!reader_) {
        reader_.emplace(file.input, scan_.encoding, scan_.chunk_bytes);
        reader_->Skip(file.skipped_bytes);
        if (scan_.delimiter) reader_->RespectQuotes(*scan_.delimiter);
      }
      batch.file = file_;
      if (reader_->Next(batch.chunk)) return true;
      if (reader_->Decoder().GuessedWindows1252()) NoteGuess(file.input);
      finished_bytes_ += file.input.Size();
      reader_.reset();
    }
    return false;
  }

  [[nodiscard]] std::uint64_t RawPosition() const {
    return finished_bytes_ + (reader_ ? reader_->Decoder().RawPosition() : 0);
  }

 private:
  void NoteGuess(const InputFile& input) {
    const std::string note =
        Describe({input.Path()}, "not UTF-8, so read as Windows-1252; --encoding names another encoding");
    if (std::find(notes_.begin(), notes_.end(), note) == notes_.end()) notes_.push_back(note);
  }

  const ChunkScan& scan_;
  std::vector<std::string>& notes_;
  std::size_t file_ = 0;
  std::uint64_t finished_bytes_ = 0;
  std::optional<ChunkReader> reader_;
};

}  // namespace

void ChunkScan::Run(ThreadPool& pool, const Progress& progress, std::vector<std::string>& notes) const {
  ChunkSequence sequence(*this, notes);
  std::vector<RowBatch> wave(WaveSize(pool));
  std::vector<std::exception_ptr> errors(wave.size());
  std::mutex reading;
  for (bool more = true; more;) {
    std::size_t filled = 0;
    // Threads take turns to read, so that one parses while another decompresses, each in its own cache.
    pool.ForEach(pool.Threads(), [&](std::size_t) {
      for (std::unique_lock lock(reading); more && filled < wave.size(); lock.lock()) {
        const std::size_t slot = filled;
        try {
          more = false;  // Stays so if reading throws.
          more = sequence.Next(wave[slot]);
          if (!more) return;
          ++filled;
          lock.unlock();
          parse(wave[slot], slot);
        } catch (...) {
          errors[slot] = std::current_exception();
          return;
        }
      }
    });
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
    if (filled > 0) consume(std::span(wave).first(filled));
    if (progress) progress(sequence.RawPosition());
  }
}

}  // namespace hedgerow::transfer
