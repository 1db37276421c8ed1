#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "hedgerow/value.h"

namespace hedgerow::value {

/// A set of values, such as `INTEGER NOT NULL` or `STRING | LIST<STRING>`. Equal sets are equal objects.
class CypherType {
 public:
  /// NOTHING.
  CypherType() = default;

  /// These three leave out null, unless that is the kind.
  static CypherType Of(ValueKind kind);
  static CypherType ListOf(CypherType element);
  static CypherType PropertyValue();
  static CypherType Any();
  /// The narrowest that holds the value.
  static CypherType Describing(const Value& value);

  void Add(const CypherType& other);
  [[nodiscard]] CypherType OrNull() const;
  [[nodiscard]] CypherType NotNull() const;

  [[nodiscard]] bool Holds(const Value& value) const;
  [[nodiscard]] bool Includes(const CypherType& other) const;
  [[nodiscard]] bool IsNullable() const { return Holds(Value()); }
  /// A bit for each ValueKind that some of its values have.
  [[nodiscard]] std::uint32_t Kinds() const;

  /// As Neo4j writes it.
  [[nodiscard]] std::string ToString() const;

  void Encode(ByteWriter& out) const;
  static CypherType Decode(ByteReader& in, std::size_t depth = 0);

  bool operator==(const CypherType& other) const = default;

 private:
  void AddList(const CypherType& element);
  /// The order in which Neo4j lists alternatives.
  [[nodiscard]] bool Precedes(const CypherType& other) const;
  /// A place in that order for each alternative.
  [[nodiscard]] std::vector<std::size_t> Ranks() const;

  std::uint32_t kinds_ = 0;        // Those of which it holds every value.
  std::vector<CypherType> lists_;  // The element types of its other lists, in order. None includes another.
};

}  // namespace hedgerow::value
