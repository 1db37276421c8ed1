#pragma once

#include <string>
#include <string_view>
#include <vector>

/// What `SHOW FUNCTIONS` says about each function.
namespace hedgerow::functions {

struct ManualArgument {
  std::string_view name;
  std::string_view type;           ///< Such as "INTEGER | FLOAT".
  std::string_view default_value;  ///< Empty if the argument is required.
};

/// One overload.
struct ManualEntry {
  std::string_view name;
  std::string_view category;  ///< Such as "String" or "Temporal".
  std::string_view description;
  std::string signature;  ///< Such as "left(original :: STRING, length :: INTEGER) :: STRING".
  std::vector<ManualArgument> arguments;
  std::string_view return_type;
  bool is_aggregating = false;
};

/// Everything that is called by name, aggregates and special forms such as reduce() included, in order of name.
[[nodiscard]] const std::vector<ManualEntry>& Manual();

}  // namespace hedgerow::functions
