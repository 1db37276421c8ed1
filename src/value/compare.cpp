#include "value/compare.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

#include "base/hash.h"
#include "value/calendar.h"

namespace hedgerow::value {
namespace {

using Ordering = std::weak_ordering;
using Ternary = std::optional<bool>;

constexpr double kTwoToThe63 = 0x1p63;

/// Where a kind stands in ORDER BY. Kinds of one rank compare with each other.
int Rank(ValueKind kind) {
  using enum ValueKind;
  static constexpr auto kRanks = [] {
    constexpr std::array kAscending = {kMap,    kNode,     kRelationship,  kHyperedge, kList, kBytes,     kPath,
                                       kPoint,  kDateTime, kLocalDateTime, kDate,      kTime, kLocalTime, kDuration,
                                       kString, kBoolean,  kInteger,       kFloat,     kNull};
    std::array<int, kAscending.size()> ranks{};
    int rank = 0;
    for (const ValueKind each : kAscending) ranks[static_cast<std::size_t>(each)] = each == kFloat ? rank : ++rank;
    return ranks;
  }();
  return kRanks[static_cast<std::size_t>(kind)];
}

bool IsNan(const Value& value) { return value.Is(ValueKind::kFloat) && std::isnan(value.AsFloat()); }

Ordering OrderFloats(double left, double right) {
  if (left < right) return Ordering::less;
  if (left > right) return Ordering::greater;
  return std::isnan(left) <=> std::isnan(right);
}

/// Exact, where converting either side would round.
Ordering OrderMixed(std::int64_t left, double right) {
  if (std::isnan(right) || right >= kTwoToThe63) return Ordering::less;
  if (right < -kTwoToThe63) return Ordering::greater;
  const auto whole = static_cast<std::int64_t>(right);
  if (left != whole) return left <=> whole;
  return OrderFloats(static_cast<double>(whole), right);
}

Ordering OrderNumbers(const Value& left, const Value& right) {
  if (left.Is(ValueKind::kInteger)) {
    if (right.Is(ValueKind::kInteger)) return left.AsInteger() <=> right.AsInteger();
    return OrderMixed(left.AsInteger(), right.AsFloat());
  }
  if (right.Is(ValueKind::kInteger)) return 0 <=> OrderMixed(right.AsInteger(), left.AsFloat());
  return OrderFloats(left.AsFloat(), right.AsFloat());
}

// Zoned values go by instant, then from west to east, then by the zone's name.
auto SortKey(const Time& time) {
  return std::tuple(time.nanoseconds - (time.offset_seconds * kNanosPerSecond), time.offset_seconds);
}
auto SortKey(const DateTime& time) { return std::tie(time.seconds, time.nanoseconds, time.offset_seconds, time.zone); }
auto SortKey(const LocalDateTime& time) { return std::tuple(time.seconds, time.nanoseconds); }
auto SortKey(const Duration& span) {
  const Int128 length = (Int128{span.months} * kSecondsPerMonth) + (Int128{span.days} * kSecondsPerDay) + span.seconds;
  return std::tuple(length, span.nanoseconds, span.months, span.days);
}

Ordering OrderPoints(const Point& left, const Point& right) {
  if (left.srid != right.srid) return left.srid <=> right.srid;
  if (const Ordering order = OrderFloats(left.x, right.x); order != 0) return order;
  if (const Ordering order = OrderFloats(left.y, right.y); order != 0) return order;
  return OrderFloats(left.z.value_or(0), right.z.value_or(0));
}

/// `order` is Order or PartialOrder.
template <class Result>
Result OrderLists(const List& left, const List& right, Result (*order)(const Value&, const Value&)) {
  return std::lexicographical_compare_three_way(left.begin(), left.end(), right.begin(), right.end(), order);
}

/// By size, then by keys, then by values.
template <class Result>
Result OrderMaps(const Map& left, const Map& right, Result (*order)(const Value&, const Value&)) {
  if (left.size() != right.size()) return left.size() <=> right.size();
  const auto by = [&](auto compare) {
    return std::lexicographical_compare_three_way(left.begin(), left.end(), right.begin(), right.end(), compare);
  };
  const Ordering keys = by([](const auto& a, const auto& b) { return a.first <=> b.first; });
  if (keys != 0) return keys;
  return by([&](const auto& a, const auto& b) { return order(a.second, b.second); });
}

Ordering OrderPaths(const Path& left, const Path& right) {
  if (!left.nodes.empty() && !right.nodes.empty()) {
    if (const Ordering order = Order(left.nodes.front(), right.nodes.front()); order != 0) return order;
  }
  const Ordering order = OrderLists(left.relationships, right.relationships, Order);
  return order != 0 ? order : OrderLists(left.nodes, right.nodes, Order);
}

Ternary Equals(const Value& left, const Value& right);

Ternary ListsEqual(const List& left, const List& right) {
  if (left.size() != right.size()) return false;
  Ternary result = true;
  for (std::size_t i = 0; i < left.size(); ++i) {
    const Ternary equal = Equals(left[i], right[i]);
    if (equal == false) return false;
    if (!equal) result.reset();
  }
  return result;
}

Ternary MapsEqual(const Map& left, const Map& right) {
  if (left.size() != right.size()) return false;
  Ternary result = true;
  for (auto a = left.begin(), b = right.begin(); a != left.end(); ++a, ++b) {
    if (a->first != b->first) return false;
    const Ternary equal = Equals(a->second, b->second);
    if (equal == false) return false;
    if (!equal) result.reset();
  }
  return result;
}

Ternary Equals(const Value& left, const Value& right) {
  if (left.IsNull() || right.IsNull()) return std::nullopt;
  if (left.IsNumber() && right.IsNumber()) return !IsNan(left) && OrderNumbers(left, right) == 0;
  if (left.Kind() != right.Kind()) return false;
  if (left.Is(ValueKind::kList)) return ListsEqual(left.AsList(), right.AsList());
  if (left.Is(ValueKind::kMap)) return MapsEqual(left.AsMap(), right.AsMap());
  return left == right;
}

/// The order of `<` and its kin, which give null where this is unordered.
std::partial_ordering PartialOrder(const Value& left, const Value& right) {
  constexpr auto kUnordered = std::partial_ordering::unordered;
  if (left.IsNull() || Rank(left.Kind()) != Rank(right.Kind()) || IsNan(left) || IsNan(right)) return kUnordered;
  switch (left.Kind()) {
    case ValueKind::kList:
      return OrderLists(left.AsList(), right.AsList(), PartialOrder);
    case ValueKind::kMap:
      return OrderMaps(left.AsMap(), right.AsMap(), PartialOrder);
    case ValueKind::kDuration:
    case ValueKind::kPoint:
      return left == right ? std::partial_ordering::equivalent : kUnordered;
    default:
      return Order(left, right);
  }
}

std::uint64_t HashFloat(double number) {
  if (const auto integer = ExactInteger(number)) return HashWord(static_cast<std::uint64_t>(*integer));
  return HashWord(std::isnan(number) ? 0x7ff8000000000000 : std::bit_cast<std::uint64_t>(number));
}

template <class... Words>
std::uint64_t HashFields(ValueKind kind, Words... words) {
  std::uint64_t hash = HashWord(static_cast<std::uint64_t>(kind) + 1);
  ((hash = CombineHashes(hash, static_cast<std::uint64_t>(words))), ...);
  return hash;
}

std::uint64_t HashList(const List& list) {
  std::uint64_t hash = HashFields(ValueKind::kList);
  for (const Value& element : list) hash = CombineHashes(hash, Hash(element));
  return hash;
}

std::uint64_t HashMap(const Map& map) {
  std::uint64_t hash = HashFields(ValueKind::kMap);
  for (const auto& [key, entry] : map) hash = CombineHashes(CombineHashes(hash, HashText(key)), Hash(entry));
  return hash;
}

}  // namespace

std::optional<bool> Compare(Comparison comparison, const Value& left, const Value& right) {
  if (comparison == Comparison::kEqual || comparison == Comparison::kNotEqual) {
    const Ternary equal = Equals(left, right);
    if (!equal) return std::nullopt;
    return *equal == (comparison == Comparison::kEqual);
  }
  const std::partial_ordering order = PartialOrder(left, right);
  if (order == std::partial_ordering::unordered) {
    if (left.IsNumber() && right.IsNumber()) return false;  // One is NaN.
    return std::nullopt;
  }
  const bool is_strict = comparison == Comparison::kLess || comparison == Comparison::kGreater;
  if (is_strict && (left.Is(ValueKind::kDuration) || left.Is(ValueKind::kPoint))) return std::nullopt;
  return Holds(comparison, static_cast<int>(order > 0) - static_cast<int>(order < 0), 0);
}

std::weak_ordering Order(const Value& left, const Value& right) {
  if (left.Kind() != right.Kind() && Rank(left.Kind()) != Rank(right.Kind())) {
    return Rank(left.Kind()) <=> Rank(right.Kind());
  }
  switch (left.Kind()) {
    case ValueKind::kNull:
      break;
    case ValueKind::kBoolean:
      return left.AsBoolean() <=> right.AsBoolean();
    case ValueKind::kInteger:
    case ValueKind::kFloat:
      return OrderNumbers(left, right);
    case ValueKind::kString:
      return left.AsString() <=> right.AsString();
    case ValueKind::kBytes:
      return left.AsBytes() <=> right.AsBytes();
    case ValueKind::kList:
      return OrderLists(left.AsList(), right.AsList(), Order);
    case ValueKind::kMap:
      return OrderMaps(left.AsMap(), right.AsMap(), Order);
    case ValueKind::kNode:
      return left.AsNodeId() <=> right.AsNodeId();
    case ValueKind::kRelationship:
    case ValueKind::kHyperedge:
      return left.AsRelationshipId() <=> right.AsRelationshipId();
    case ValueKind::kPath:
      return OrderPaths(left.AsPath(), right.AsPath());
    case ValueKind::kDate:
      return left.AsDate().days <=> right.AsDate().days;
    case ValueKind::kLocalTime:
      return left.AsLocalTime().nanoseconds <=> right.AsLocalTime().nanoseconds;
    case ValueKind::kTime:
      return SortKey(left.AsTime()) <=> SortKey(right.AsTime());
    case ValueKind::kLocalDateTime:
      return SortKey(left.AsLocalDateTime()) <=> SortKey(right.AsLocalDateTime());
    case ValueKind::kDateTime:
      return SortKey(left.AsDateTime()) <=> SortKey(right.AsDateTime());
    case ValueKind::kDuration:
      return SortKey(left.AsDuration()) <=> SortKey(right.AsDuration());
    case ValueKind::kPoint:
      return OrderPoints(left.AsPoint(), right.AsPoint());
  }
  return Ordering::equivalent;
}

bool Equivalent(const Value& left, const Value& right) { return Order(left, right) == 0; }

std::uint64_t Hash(const Value& value) {
  const ValueKind kind = value.Kind();
  switch (kind) {
    case ValueKind::kNull:
      break;
    case ValueKind::kBoolean:
      return HashFields(kind, value.AsBoolean());
    case ValueKind::kInteger:
      return HashWord(static_cast<std::uint64_t>(value.AsInteger()));
    case ValueKind::kFloat:
      return HashFloat(value.AsFloat());
    case ValueKind::kString:
      return HashText(value.AsString());
    case ValueKind::kBytes:
      return Checksum(value.AsBytes());
    case ValueKind::kList:
      return HashList(value.AsList());
    case ValueKind::kMap:
      return HashMap(value.AsMap());
    case ValueKind::kNode:
      return HashFields(kind, value.AsNodeId());
    case ValueKind::kRelationship:
    case ValueKind::kHyperedge:
      return HashFields(kind, value.AsRelationshipId());
    case ValueKind::kPath:
      return HashFields(kind, HashList(value.AsPath().nodes), HashList(value.AsPath().relationships));
    case ValueKind::kDate:
      return HashFields(kind, value.AsDate().days);
    case ValueKind::kLocalTime:
      return HashFields(kind, value.AsLocalTime().nanoseconds);
    case ValueKind::kTime:
      return HashFields(kind, value.AsTime().nanoseconds, value.AsTime().offset_seconds);
    case ValueKind::kLocalDateTime:
      return HashFields(kind, value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds);
    case ValueKind::kDateTime:
      return HashFields(kind, value.AsDateTime().seconds, value.AsDateTime().nanoseconds);
    case ValueKind::kDuration: {
      const Duration& span = value.AsDuration();
      return HashFields(kind, span.months, span.days, span.seconds, span.nanoseconds);
    }
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      return HashFields(kind, point.srid, HashFloat(point.x), HashFloat(point.y), HashFloat(point.z.value_or(0)));
    }
  }
  return HashFields(kind);
}

std::optional<std::int64_t> ExactInteger(double number) noexcept {
  if (std::isnan(number) || number < -kTwoToThe63 || number >= kTwoToThe63) return std::nullopt;
  const auto integer = static_cast<std::int64_t>(number);
  if (static_cast<double>(integer) != number) return std::nullopt;
  return integer;
}

}  // namespace hedgerow::value
