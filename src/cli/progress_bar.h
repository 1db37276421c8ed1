#pragma once

#include <chrono>

#include "hedgerow/transfer.h"

namespace hedgerow::cli {

/// One line on standard error that shows progress, if that is a terminal. It is erased when this is destroyed.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// Must not be called after *this is destroyed.
  [[nodiscard]] ProgressHandler Handler();

 private:
  void Draw(const TransferProgress& progress);

  std::chrono::steady_clock::time_point next_draw_;
  bool is_drawn_ = false;
};

}  // namespace hedgerow::cli
