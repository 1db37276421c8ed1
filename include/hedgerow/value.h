#pragma once

#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hedgerow/ids.h"
#include "hedgerow/temporal.h"

namespace hedgerow {

class Value;
struct Node;
struct Relationship;
struct Hyperedge;
struct Path;

using List = std::vector<Value>;
using Map = std::map<std::string, Value, std::less<>>;
using Bytes = std::vector<std::byte>;

struct Point {
  std::int32_t srid = 0;
  double x = 0;
  double y = 0;
  std::optional<double> z;
  bool operator==(const Point&) const = default;
};

/// Later releases may add kinds.
enum class ValueKind : std::uint8_t {
  kNull,
  kBoolean,
  kInteger,
  kFloat,
  kString,
  kBytes,
  kList,
  kMap,
  kNode,
  kRelationship,
  kPath,
  kDate,
  kLocalTime,
  kTime,
  kLocalDateTime,
  kDateTime,
  kDuration,
  kPoint,
  kHyperedge,
};

/// Cypher's name for the kind, such as "INTEGER".
[[nodiscard]] std::string_view KindName(ValueKind kind) noexcept;

/// An immutable Cypher value. Copies are cheap and threads may share them.
/// Each As...() throws Error(kType) on another kind; what it returns lives until *this is changed, moved or destroyed.
class Value {
 public:
  Value() noexcept = default;
  // NOLINTBEGIN(google-explicit-constructor): values convert as literals do.
  Value(std::nullptr_t) noexcept {}
  template <std::integral T>
  Value(T value) noexcept : kind_(std::same_as<T, bool> ? ValueKind::kBoolean : ValueKind::kInteger) {
    Store(static_cast<std::int64_t>(value));
  }
  Value(double value) noexcept : kind_(ValueKind::kFloat) { Store(value); }
  /// Text is UTF-8.
  Value(std::string_view text);
  Value(const std::string& text) : Value(std::string_view(text)) {}
  Value(const char* text) : Value(std::string_view(text)) {}
  Value(Bytes bytes);
  Value(List list);
  Value(Map map);
  /// Refers to an entity without carrying its contents.
  Value(NodeId id) noexcept : kind_(ValueKind::kNode) { Store(id); }
  Value(RelationshipId id) noexcept : kind_(ValueKind::kRelationship) { Store(id); }
  Value(Node node);
  Value(Relationship relationship);
  Value(Hyperedge hyperedge);
  Value(Path path);
  Value(Date date) noexcept : kind_(ValueKind::kDate) { Store(date.days); }
  Value(LocalTime time) noexcept : kind_(ValueKind::kLocalTime) { Store(time.nanoseconds); }
  Value(Time time);
  Value(LocalDateTime time);
  Value(DateTime time);
  Value(Duration duration);
  Value(Point point);
  // NOLINTEND(google-explicit-constructor)

  Value(const Value& other) noexcept : payload_(other.payload_), size_(other.size_), kind_(other.kind_) {
    if (IsBoxed()) Load<Box*>()->references.fetch_add(1, std::memory_order_relaxed);
  }
  Value(Value&& other) noexcept
      : payload_(other.payload_),
        size_(std::exchange(other.size_, 0)),
        kind_(std::exchange(other.kind_, ValueKind::kNull)) {}
  Value& operator=(Value other) noexcept {
    std::swap(payload_, other.payload_);
    std::swap(size_, other.size_);
    std::swap(kind_, other.kind_);
    return *this;
  }
  ~Value() {
    if (IsBoxed()) Release();
  }

  [[nodiscard]] ValueKind Kind() const noexcept { return kind_; }
  [[nodiscard]] bool Is(ValueKind kind) const noexcept { return kind_ == kind; }
  [[nodiscard]] bool IsNull() const noexcept { return Is(ValueKind::kNull); }
  [[nodiscard]] bool IsNumber() const noexcept { return Is(ValueKind::kInteger) || Is(ValueKind::kFloat); }

  [[nodiscard]] bool AsBoolean() const { return Expect<std::int64_t>(ValueKind::kBoolean) != 0; }
  [[nodiscard]] std::int64_t AsInteger() const { return Expect<std::int64_t>(ValueKind::kInteger); }
  /// Also converts an integer.
  [[nodiscard]] double AsFloat() const {
    return Is(ValueKind::kInteger) ? static_cast<double>(Load<std::int64_t>()) : Expect<double>(ValueKind::kFloat);
  }
  [[nodiscard]] std::string_view AsString() const;
  [[nodiscard]] const Bytes& AsBytes() const;
  [[nodiscard]] const List& AsList() const;
  [[nodiscard]] const Map& AsMap() const;
  [[nodiscard]] NodeId AsNodeId() const;
  /// Also of a hyperedge.
  [[nodiscard]] RelationshipId AsRelationshipId() const;
  /// Entities in results carry their contents. One that was made from a bare id throws.
  [[nodiscard]] const Node& AsNode() const;
  [[nodiscard]] const Relationship& AsRelationship() const;
  [[nodiscard]] const Hyperedge& AsHyperedge() const;
  [[nodiscard]] const Path& AsPath() const;
  [[nodiscard]] Date AsDate() const { return {Expect<std::int64_t>(ValueKind::kDate)}; }
  [[nodiscard]] LocalTime AsLocalTime() const { return {Expect<std::int64_t>(ValueKind::kLocalTime)}; }
  [[nodiscard]] const Time& AsTime() const;
  [[nodiscard]] const LocalDateTime& AsLocalDateTime() const;
  [[nodiscard]] const DateTime& AsDateTime() const;
  [[nodiscard]] const Duration& AsDuration() const;
  [[nodiscard]] const Point& AsPoint() const;

  /// Whether this is a node, relationship or hyperedge with its labels or type and its properties.
  [[nodiscard]] bool HasContents() const noexcept {
    return IsBoxed() && (Is(ValueKind::kNode) || Is(ValueKind::kRelationship) || Is(ValueKind::kHyperedge));
  }

  /// The value as Cypher shows it: 'text', [1, 2.0], (:Label {key: true}).
  [[nodiscard]] std::string ToString() const;

  /// Same kind and same contents, unlike Cypher's `=`: null equals null, NaN equals NaN, and 1 differs from 1.0.
  /// Entities compare by id.
  bool operator==(const Value& other) const;

 private:
  struct Box {
    virtual ~Box() = default;
    std::atomic<std::size_t> references{1};
  };
  template <class T>
  struct BoxOf;
  static constexpr std::size_t kInlineBytes = 14;
  static constexpr std::uint8_t kBoxed = 0xFF;

  [[nodiscard]] bool IsBoxed() const noexcept { return size_ == kBoxed; }
  template <class T>
  void Store(T word) noexcept {
    std::memcpy(payload_.data(), static_cast<const void*>(&word), sizeof(std::uint64_t));
  }
  template <class T>
  [[nodiscard]] T Load() const noexcept {
    T word;
    std::memcpy(static_cast<void*>(&word), payload_.data(), sizeof(std::uint64_t));
    return word;
  }
  template <class T>
  [[nodiscard]] T Expect(ValueKind kind) const {
    if (kind_ != kind) ThrowWrongKind(kind);
    return Load<T>();
  }
  template <class T>
  void StoreBoxed(ValueKind kind, T contents);
  template <class T>
  [[nodiscard]] const T& Unbox(ValueKind kind) const;
  void Release() noexcept;
  [[noreturn]] void ThrowWrongKind(ValueKind expected) const;

  alignas(std::uint64_t) std::array<char, kInlineBytes> payload_{};  // A word, a short string or a Box*.
  std::uint8_t size_ = 0;                                            // Of a short string, or kBoxed.
  ValueKind kind_ = ValueKind::kNull;
};

std::ostream& operator<<(std::ostream& stream, const Value& value);

struct Node {
  NodeId id{};
  std::vector<std::string> labels;
  Map properties;
};

struct Relationship {
  RelationshipId id{};
  std::string type;
  NodeId source{};
  NodeId target{};
  Map properties;
};

/// One position in a hyperedge. A node may have several.
struct Member {
  bool operator==(const Member&) const = default;

  NodeId node{};
  bool is_source = true;  ///< At least one of these two holds.
  bool is_target = true;
  Map properties;
};

struct Hyperedge {
  HyperedgeId id{};
  std::string type;
  std::vector<Member> members;  ///< Those that are only sources come first, and those that are only targets last.
  Map properties;
};

/// relationships[i] joins nodes[i] and nodes[i + 1], in either direction. It may be a hyperedge.
struct Path {
  List nodes;
  List relationships;
};

}  // namespace hedgerow
