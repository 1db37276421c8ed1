#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "transfer/existing_nodes.h"
#include "transfer/id_map.h"
#include "transfer/input_table.h"
#include "transfer/label_sets.h"
#include "transfer/row_writer.h"

namespace hedgerow::transfer {

/// The nodes of an import among which an id is unique.
struct IdSpace {
  IdCensus census;
  IdMap ids;
  std::vector<InputTable*> tables;
};

/// By name, which is empty for the tables that name none.
using IdSpaces = std::map<std::string, IdSpace, std::less<>>;

/// Writes the nodes of `tables`, and returns their ids. A first pass counts ids and label sets; a second gives each row
/// its node and sorts it to its group.
[[nodiscard]] IdSpaces LoadNodes(const LoadContext& context, std::deque<InputTable>& tables, ExistingNodes& existing,
                                 LabelSets& label_sets, RowWriter& rows);

}  // namespace hedgerow::transfer
