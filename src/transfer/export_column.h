#pragma once

#include <optional>
#include <string>

#include "hedgerow/value.h"
#include "transfer/csv_writer.h"

namespace hedgerow::transfer {

/// One property of a CSV export. It takes neo4j-admin's type for its values if they all read back equal as that, and
/// otherwise typed JSON.
class ExportColumn {
 public:
  /// Call for every value before any other method.
  void Admit(const Value& value);
  void Admit(const ExportColumn& other);

  /// Such as "long" or "string[]".
  [[nodiscard]] std::string TypeName() const;
  void Write(const Value& value, CsvWriter& writer) const;

 private:
  void AdmitShape(bool is_array, std::optional<ValueKind> kind);

  std::optional<bool> is_array_;
  std::optional<ValueKind> kind_;  // Of the values, or of their elements. Empty lists leave it open.
  bool needs_json_ = false;
};

}  // namespace hedgerow::transfer
