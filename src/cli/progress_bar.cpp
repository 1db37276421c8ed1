#include "cli/progress_bar.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "cli/process.h"

namespace hedgerow::cli {
namespace {

constexpr std::string_view kEraseLine = "\r\x1b[K";
constexpr std::uint64_t kCells = 24;
constexpr std::chrono::milliseconds kDrawInterval(100);

}  // namespace

ProgressBar::~ProgressBar() {
  if (is_drawn_) PrintNotice(kEraseLine);
}

ProgressHandler ProgressBar::Handler() {
  const char* terminal = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (terminal != nullptr && std::string_view(terminal) == "dumb")) return {};
  return [this](const TransferProgress& progress) { Draw(progress); };
}

void ProgressBar::Draw(const TransferProgress& progress) {
  const auto now = std::chrono::steady_clock::now();
  if (progress.done > 0 && now < next_draw_) return;
  next_draw_ = now + kDrawInterval;
  is_drawn_ = true;
  if (progress.total == 0) return PrintNotice(fmt::format("{}{}", kEraseLine, progress.stage));
  const std::uint64_t done = std::min(progress.done, progress.total);
  PrintNotice(fmt::format("{}{:<24}[{:<{}}] {:>3}%", kEraseLine, progress.stage,
                          std::string(done * kCells / progress.total, '#'), kCells, done * 100 / progress.total));
}

}  // namespace hedgerow::cli
