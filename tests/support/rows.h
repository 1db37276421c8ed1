#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "hedgerow/hedgerow.h"

namespace hedgerow::test {

/// Each row as text, in the order returned.
inline std::vector<std::string> RowsOf(const Result& result) {
  std::vector<std::string> rows;
  for (const Result::Row row : result) rows.push_back(Value(List(row.begin(), row.end())).ToString());
  return rows;
}

inline std::vector<std::string> SortedRowsOf(const Result& result) {
  std::vector<std::string> rows = RowsOf(result);
  std::sort(rows.begin(), rows.end());
  return rows;
}

}  // namespace hedgerow::test
