#include "cli/process.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <system_error>

#include "base/error.h"
#include "base/interrupt.h"

namespace hedgerow::cli {
namespace {

std::atomic<bool> is_cancelled{false};
std::atomic<std::chrono::steady_clock::time_point> cancelled_at;

void OnInterrupt(int signal) {
  const auto now = std::chrono::steady_clock::now();
  if (!is_cancelled) {
    cancelled_at = now;
    is_cancelled = true;
  } else if (now - cancelled_at.load() >= std::chrono::seconds(1)) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

/// Writes what it can of `text` and drops that. Returns false, with errno set, if trying again is of no use.
bool WriteSome(int descriptor, std::string_view& text) {
  const ssize_t written = write(descriptor, text.data(), text.size());
  if (written >= 0) {
    text.remove_prefix(static_cast<std::size_t>(written));
    return true;
  }
  if (errno != EAGAIN) return errno == EINTR;
  pollfd writable{.fd = descriptor, .events = POLLOUT};
  poll(&writable, 1, -1);
  return true;
}

}  // namespace

void PrepareStandardStreams() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // It gets the lowest free number. Being read-only, it still fails a write.
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

void Print(std::string_view text) {
  while (!text.empty()) {
    if (!WriteSome(STDOUT_FILENO, text)) {
      if (errno == EPIPE) throw OutputClosed();
      Throw(ErrorCode::kIo, "Cannot write to standard output: {}", std::generic_category().message(errno));
    }
    if (!text.empty()) Interrupt(&is_cancelled, {}).Check();
  }
}

void PrintNotice(std::string_view text) {
  while (!text.empty()) {
    if (!WriteSome(STDERR_FILENO, text)) return;
  }
}

const std::atomic<bool>* CancelOnInterrupt() {
  is_cancelled = false;
  struct sigaction action{};  // Without SA_RESTART, so that it also ends a blocked read or write.
  action.sa_handler = OnInterrupt;
  sigaction(SIGINT, &action, nullptr);
  return &is_cancelled;
}

}  // namespace hedgerow::cli
