#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

#include "functions/kind_set.h"
#include "hedgerow/value.h"

namespace hedgerow::graph {
class Snapshot;
}

namespace hedgerow::functions {

/// What a function may ask of the statement that calls it. Threads share it.
/// `entity` is a node or a relationship. Reading the labels or properties of a deleted one throws kEntityNotFound.
class CallContext {
 public:
  virtual ~CallContext() = default;

  [[nodiscard]] virtual const graph::Snapshot& Graph() const = 0;
  [[nodiscard]] virtual List Labels(NodeId node) const = 0;
  [[nodiscard]] virtual std::string_view Type(RelationshipId relationship) const = 0;
  [[nodiscard]] virtual NodeId Source(RelationshipId relationship) const = 0;
  [[nodiscard]] virtual NodeId Target(RelationshipId relationship) const = 0;
  [[nodiscard]] virtual Value Property(const Value& entity, std::string_view key) const = 0;
  [[nodiscard]] virtual Map Properties(const Value& entity) const = 0;

  /// When the statement began, in UTC.
  [[nodiscard]] virtual DateTime StatementTime() const = 0;
  /// When its transaction began, in UTC.
  [[nodiscard]] virtual DateTime TransactionTime() const { return StatementTime(); }

  /// Call before building a value whose size the arguments dictate. Throws kMemoryLimit if it would not fit.
  virtual void CheckRoomFor(std::size_t bytes) const = 0;
};

/// Marks the functions that the planner or the executor treats specially.
enum class Intrinsic : std::uint8_t {
  kNone,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kModulo,
  kIn,
  kStartsWith,
  kEndsWith,
  kContains,
  kId,
  kElementId,
  kRange,
  kRelationships,
  kVectorDistance,
  kPointDistance,
  kWithinBox,
  kSearch,
  kFuzzy,
  kMatchText,
  kBm25,
};

/// How a call is written.
enum class Notation : std::uint8_t {
  kCall,     ///< name(a, b)
  kInfix,    ///< a name b
  kPrefix,   ///< "unary -" and "unary +".
  kSpecial,  ///< "[]", "[..]" (list, from, to), "{.*}" (subject, further entries) and ":%".
};

/// The kinds that a function takes and gives, for checks before it runs. Null is always allowed.
struct Signature {
  std::array<KindSet, 3> parameters{};  ///< Empty past the last one.
  KindSet result = kinds::kAny;
};

inline constexpr std::size_t kAnyArity = std::numeric_limits<std::size_t>::max();

/// A scalar function or operator. `call` handles nulls itself, and throws Error on arguments that it cannot take.
struct Function {
  std::string_view name;  ///< As it is spelt in Cypher: "toUpper", "+", "STARTS WITH".
  std::size_t min_arguments;
  std::size_t max_arguments;
  Value (*call)(std::span<const Value> arguments, const CallContext& context);
  Intrinsic intrinsic = Intrinsic::kNone;
  bool is_deterministic = true;  ///< False if two calls in one statement may differ, as those of rand() do.
  bool reads_graph = false;      ///< True if it may read labels or properties.
  bool reads_clock = false;      ///< True if it may give another result in the next statement, as date() does.
  Notation notation = Notation::kCall;
  Signature signature;
};

/// Every function and operator.
[[nodiscard]] const std::vector<const Function*>& AllFunctions();

/// Looks up a function by name, in any letter case. Returns nullptr if there is none.
[[nodiscard]] const Function* FindFunction(std::string_view name);

/// `subject.key` on any kind of value: a map, an entity, a temporal value, a point or null.
[[nodiscard]] Value ReadField(const Value& subject, std::string_view key, const CallContext& context);

/// Cypher's `+` and `/`, which sum() and avg() use too.
[[nodiscard]] Value Add(const Value& left, const Value& right);
[[nodiscard]] Value Divide(const Value& left, const Value& right);

}  // namespace hedgerow::functions
