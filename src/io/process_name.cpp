#include "io/process_name.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <fstream>

namespace hedgerow::io {
namespace {

/// Names the set of processes whose ids mean the same as here; empty if that cannot be told.
std::string ProcessSpace() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  struct stat space{};
  std::array<char, 256> host{};
  if (boot.empty() || stat("/proc/self/ns/pid", &space) != 0 || gethostname(host.data(), host.size() - 1) != 0)
    return {};
  return fmt::format("{} {} {} ", host.data(), boot, space.st_ino);
}

}  // namespace

std::string NameOfThisProcess() { return ProcessSpace() + std::to_string(getpid()); }

bool IsKnownToHaveEnded(std::string_view name) {
  const std::string space = ProcessSpace();
  if (space.empty() || !name.starts_with(space)) return false;
  pid_t process = 0;
  std::from_chars(name.data() + space.size(), name.data() + name.size(), process);
  return process > 0 && kill(process, 0) != 0 && errno == ESRCH;
}

}  // namespace hedgerow::io
