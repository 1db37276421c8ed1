#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "graph/snapshot.h"
#include "transfer/table_source.h"

namespace hedgerow::transfer {

/// Settles the property keys that headers stand for, so that letter case does not split one property into two.
///
/// A header that a person typed (a plain one, or any that is all in capitals) takes the spelling of a key that the
/// database or an earlier file has. Failing that it is put in lower case, if most of its row is in `CAPITALS` or
/// `Capitalised Words` and none of it is in `camelCase`. Other headers, and the names in JSON and Arrow, stay as they
/// are.
class KeySpeller {
 public:
  /// Requires: the graph's delta is empty.
  KeySpeller(const graph::Snapshot& graph, bool keeps_case);

  /// The key of each column; empty where it has none. Notes what it changed.
  [[nodiscard]] std::vector<std::string> KeysOf(const TableSource& reader, std::vector<std::string>& notes);

 private:
  void Learn(const std::string& key);
  [[nodiscard]] std::string Respell(const std::string& key, bool lowers) const;

  bool keeps_case_;
  std::set<std::string> known_;
  std::map<std::string, std::string> by_letters_;  // The first key known, by its lower case without spaces.
};

}  // namespace hedgerow::transfer
