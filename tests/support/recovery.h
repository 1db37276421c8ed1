#pragma once

#include "history/references.h"
#include "txn/engine.h"

namespace hedgerow::test {

/// How many commits led to `head`, but for those by which recovery says that it undid something.
inline std::uint64_t CountWork(txn::Engine& engine, const history::Version& head) {
  std::uint64_t count = 0;
  const auto add = [&](const CommitInfo& commit) {
    count += commit.actor == "hedgerow:recovery" && commit.message.starts_with("Rolled back") ? 0 : 1;
    return true;
  };
  history::ReadLog(engine.View(), head.Id(), {}, add, {});
  return count;
}

inline std::uint64_t CountWork(txn::Engine& engine) { return CountWork(engine, engine.Head()); }

}  // namespace hedgerow::test
