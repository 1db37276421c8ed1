#pragma once

#include <cstdint>

namespace hedgerow::cli {

/// How data is printed. Only a table is meant for people.
enum class Format : std::uint8_t { kTable, kJson, kCsv };

}  // namespace hedgerow::cli
