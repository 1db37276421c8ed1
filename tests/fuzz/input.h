#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "hedgerow/error.h"

/// What the fuzzers and the maker of their seeds agree on.
namespace hedgerow::fuzz {

/// Lies between the parts of an input. Unlike a length, it still holds after bytes are inserted or removed.
inline constexpr std::string_view kSeparator = "\n=8<=\n";

/// The first byte of each part of a database's image.
enum class Part : char {
  kRecord = 'R',    ///< It is appended to the log.
  kLogTail = 'T',   ///< Bytes that follow the last frame.
  kManifest = 'M',  ///< What follows the header of a manifest, for the end of the log so far.
  kSegment = 'S',   ///< An id, then the body from its first array on.
};

inline constexpr std::size_t kManifestHeaderBytes = 16;

inline std::string_view TextOf(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

inline std::vector<std::string_view> PartsOf(std::string_view input) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = input.find(kSeparator)) != std::string_view::npos;) {
    parts.push_back(input.substr(0, end));
    input.remove_prefix(end + kSeparator.size());
  }
  parts.push_back(input);
  return parts;
}

/// Makes a finding of an error that blames the engine rather than the input.
inline void RequireUsersFault(const Error& error) {
  if (error.Code() != ErrorCode::kInternal && error.Code() != ErrorCode::kCorruption) return;
  std::fprintf(stderr, "%s\n", error.what());
  std::abort();
}

/// A few nodes and relationships with values of most kinds.
inline constexpr const char* kSmallGraph =
    "CREATE (a:A {id: 1, name: 'hazel', x: 1.5, list: [1, 2], vector: [0.5, 0.25], day: date('2024-02-29')}), "
    "(b:A:B {id: 2, name: 'holly', x: true, at: point({x: 1, y: 2})}), (c:B {id: 3, name: 'hazel', map: {k: [1]}}), "
    "(d {span: duration('P1DT2H'), time: datetime('2020-01-01T10:00[Europe/Oslo]'), tall: false, size: 0.1}), "
    "(a)-[:R {w: 1}]->(b), (a)-[:R {w: 2}]->(b), (b)-[:S]->(c), (c)-[:R]->(a), (c)-[:S {w: 'x'}]->(c)";

}  // namespace hedgerow::fuzz
