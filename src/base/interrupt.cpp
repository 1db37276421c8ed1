#include "base/interrupt.h"

#include "base/error.h"

namespace hedgerow {

void Interrupt::ThrowCancelled() { Throw(ErrorCode::kCancelled, "The operation was cancelled"); }

void Interrupt::CheckClock() const {
  if (std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start_) >= timeout_) {
    Throw(ErrorCode::kTimedOut, "The statement ran past its time limit of {} ms", timeout_.count());
  }
}

}  // namespace hedgerow
