#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "hedgerow/database.h"

namespace hedgerow::test {

inline std::string JoinSorted(std::vector<std::string> parts, std::string_view separator) {
  std::ranges::sort(parts);
  std::string text;
  for (const std::string& part : parts) text.append(text.empty() ? "" : separator).append(part);
  return text;
}

inline std::string NodeText(const Value& value) {
  Node node = value.AsNode();
  std::ranges::sort(node.labels);
  return Value(node).ToString();
}

/// Every node with its outgoing relationships, in an order that does not depend on ids. Checks the database too.
inline std::string GraphText(Database& database) {
  database.Check();
  std::vector<std::string> nodes;
  for (const Result::Row row : database.Execute("MATCH (n) RETURN n, [(n)-[r]->(m) | [r, m, m = n]]")) {
    std::vector<std::string> relationships;
    for (const Value& entry : row[1].AsList()) {
      const List& parts = entry.AsList();
      relationships.push_back("-" + parts[0].ToString() + "->" + (parts[2].AsBoolean() ? "self" : NodeText(parts[1])));
    }
    nodes.push_back(NodeText(row[0]) + JoinSorted(relationships, ""));
  }
  return JoinSorted(nodes, " ");
}

/// Such as "1, 'a'; 2, 'b'".
inline std::string RowsText(Database& database, std::string_view query) {
  std::string text;
  for (const Result::Row row : database.Execute(query)) {
    for (std::size_t i = 0; i < row.size(); ++i) text += (i > 0 ? ", " : text.empty() ? "" : "; ") + row[i].ToString();
  }
  return text;
}

}  // namespace hedgerow::test
