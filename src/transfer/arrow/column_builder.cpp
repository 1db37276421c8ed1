#include "transfer/arrow/column_builder.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <optional>
#include <set>
#include <utility>

#include "base/bytes.h"
#include "base/error.h"
#include "value/compare.h"
#include "value/duration.h"
#include "value/element_id.h"
#include "value/hyperedge.h"
#include "value/json.h"

namespace hedgerow::transfer::arrow {
namespace {

using value::Int128;

/// Maps become a struct, which has a cell for every key in every row. Beyond this many keys they are JSON.
constexpr std::size_t kMaxFields = 1000;

template <class T>
bool Fits(Int128 number) {
  return number == static_cast<T>(number);
}

/// An entity, a path or a point as the map of its parts.
Value AsParts(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNode: {
      const Node& node = value.AsNode();
      return Map{{"element_id", value::ElementId(node.id)},
                 {"labels", List(node.labels.begin(), node.labels.end())},
                 {"properties", node.properties}};
    }
    case ValueKind::kRelationship: {
      const Relationship& relationship = value.AsRelationship();
      return Map{{"element_id", value::ElementId(relationship.id)},
                 {"type", relationship.type},
                 {"source", value::ElementId(relationship.source)},
                 {"target", value::ElementId(relationship.target)},
                 {"properties", relationship.properties}};
    }
    case ValueKind::kHyperedge: {
      Map parts = value::PartsOf(value.AsHyperedge(), [](NodeId node) { return Value(value::ElementId(node)); });
      parts.emplace("element_id", value::ElementId(value.AsRelationshipId()));
      if (auto properties = parts.extract("memberProperties")) parts.emplace("member_properties", properties.mapped());
      return parts;
    }
    case ValueKind::kPath: {
      Path path = value::WithoutHyperedges(value.AsPath());
      return Map{{"nodes", std::move(path.nodes)}, {"relationships", std::move(path.relationships)}};
    }
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      return Map{{"srid", point.srid}, {"x", point.x}, {"y", point.y}, {"z", point.z ? Value(*point.z) : Value()}};
    }
    default:
      return value;
  }
}

/// Since 1970 for a date and time, and in all for a duration.
Int128 NanosecondsOf(const Value& value) {
  const auto total = [](const auto& time) {
    return (Int128{time.seconds} * value::kNanosPerSecond) + time.nanoseconds;
  };
  if (value.Is(ValueKind::kDateTime)) return total(value.AsDateTime());
  if (value.Is(ValueKind::kLocalDateTime)) return total(value.AsLocalDateTime());
  return total(value.AsDuration()) + (Int128{value.AsDuration().days} * value::kNanosPerDay);
}

std::string ZoneOf(const DateTime& time) {
  if (!time.zone.empty()) return time.zone;
  if (time.offset_seconds == 0 || time.offset_seconds % 60 != 0) return "UTC";
  const int minutes = std::abs(time.offset_seconds) / 60;
  return fmt::format("{}{:02}:{:02}", time.offset_seconds < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

/// Each Try method writes nothing and returns false if its type cannot hold the values.
class ColumnBuilder {
 public:
  ColumnBuilder(std::string name, std::span<const Value> values)
      : values_(values), column_{.name = std::move(name), .length = std::ssize(values)} {}

  BuiltColumn Build() && {
    column_.null_count = std::ranges::count_if(values_, &Value::IsNull);
    const auto first = std::ranges::find_if_not(values_, &Value::IsNull);
    if (first == values_.end()) {
      column_.format = "n";
      return std::move(column_);
    }
    AddBits([](const Value&) { return true; });
    const bool is_uniform = All([&](const Value& value) { return value.Is(first->Kind()); });
    if (is_uniform ? TryUniform(*first) : TryMixedNumbers()) return std::move(column_);
    // What is left of one kind and is not a map is temporal, and has its ISO 8601 text.
    column_.is_json = !is_uniform || first->Is(ValueKind::kMap);
    AddText("u", "U", [&](const Value& value) { return column_.is_json ? value::ToJson(value) : value.ToString(); });
    return std::move(column_);
  }

 private:
  template <class Predicate>
  [[nodiscard]] bool All(const Predicate& holds) const {
    return std::ranges::all_of(values_, [&](const Value& value) { return value.IsNull() || holds(value); });
  }

  bool TryUniform(const Value& first) {
    switch (first.Kind()) {
      case ValueKind::kBoolean:
        column_.format = "b";
        AddBits(std::mem_fn(&Value::AsBoolean));
        return true;
      case ValueKind::kInteger:
        return AddFixed<std::int64_t>("l", std::mem_fn(&Value::AsInteger));
      case ValueKind::kFloat:
        return AddFixed<double>("g", std::mem_fn(&Value::AsFloat));
      case ValueKind::kString:
        return AddText("u", "U", std::mem_fn(&Value::AsString));
      case ValueKind::kBytes:
        return AddText("z", "Z", [](const Value& value) { return AsText(value.AsBytes()); });
      case ValueKind::kList:
        return AddList();
      case ValueKind::kDate:
        return All([](const Value& value) { return Fits<std::int32_t>(value.AsDate().days); }) &&
               AddFixed<std::int32_t>("tdD", [](const Value& value) { return value.AsDate().days; });
      case ValueKind::kLocalTime:
        return AddFixed<std::int64_t>("ttn", [](const Value& value) { return value.AsLocalTime().nanoseconds; });
      case ValueKind::kTime:
        return false;
      case ValueKind::kLocalDateTime:
        return TryTicks("ts", ":");
      case ValueKind::kDateTime: {
        const std::string zone = ZoneOf(first.AsDateTime());
        const bool is_shared = All([&](const Value& value) { return ZoneOf(value.AsDateTime()) == zone; });
        return TryTicks("ts", ":" + (is_shared ? zone : "UTC"));
      }
      case ValueKind::kDuration:
        return (All([](const Value& value) { return value.AsDuration().months == 0; }) && TryTicks("tD", "")) ||
               TryIntervals();
      default:
        return TryStruct();
    }
  }

  bool TryMixedNumbers() {
    const auto is_exact = [](const Value& value) {
      return value.Is(ValueKind::kFloat) ||
             (value.Is(ValueKind::kInteger) && value::ExactInteger(value.AsFloat()) == value.AsInteger());
    };
    return All(is_exact) && AddFixed<double>("g", std::mem_fn(&Value::AsFloat));
  }

  /// Microseconds where they do, since nanoseconds reach only from 1677 to 2262.
  bool TryTicks(std::string_view prefix, std::string_view suffix) {
    const bool is_coarse = All([](const Value& value) { return NanosecondsOf(value) % 1000 == 0; });
    const auto ticks = [&](const Value& value) { return NanosecondsOf(value) / (is_coarse ? 1000 : 1); };
    return All([&](const Value& value) { return Fits<std::int64_t>(ticks(value)); }) &&
           AddFixed<std::int64_t>(fmt::format("{}{}{}", prefix, is_coarse ? 'u' : 'n', suffix), ticks);
  }

  bool TryIntervals() {
    struct Interval {
      std::int32_t months;
      std::int32_t days;
      std::int64_t nanoseconds;
    };
    const auto fits = [](const Value& value) {
      const Duration& span = value.AsDuration();
      return Fits<std::int32_t>(span.months) && Fits<std::int32_t>(span.days) &&
             Fits<std::int64_t>(value::ClockNanoseconds(span));
    };
    return All(fits) && AddFixed<Interval>("tin", [](const Value& value) {
             const Duration& span = value.AsDuration();
             return Interval{static_cast<std::int32_t>(span.months), static_cast<std::int32_t>(span.days),
                             static_cast<std::int64_t>(value::ClockNanoseconds(span))};
           });
  }

  bool TryStruct() {
    List maps(values_.size());
    std::ranges::transform(values_, maps.begin(), AsParts);
    std::set<std::string_view> keys;
    for (const Value& map : maps) {
      if (map.IsNull()) continue;
      for (const auto& entry : map.AsMap()) keys.insert(entry.first);
      if (keys.size() > kMaxFields) return false;
    }
    column_.format = "+s";
    List field(maps.size());
    for (const std::string_view key : keys) {
      std::ranges::transform(maps, field.begin(), [&](const Value& map) {
        if (map.IsNull()) return Value();
        const auto found = map.AsMap().find(key);
        return found != map.AsMap().end() ? found->second : Value();
      });
      column_.children.push_back(BuildColumn(std::string(key), field));
    }
    return true;
  }

  bool AddList() {
    List elements;
    AddOffsets("+l", "+L", [&](const Value& value) {
      elements.insert(elements.end(), value.AsList().begin(), value.AsList().end());
      return elements.size();
    });
    column_.children.push_back(BuildColumn("item", elements));
    return true;
  }

  template <class TextOf>
  bool AddText(const char* narrow_format, const char* wide_format, const TextOf& text_of) {
    Bytes data;
    AddOffsets(narrow_format, wide_format, [&](const Value& value) {
      const auto text = text_of(value);
      const std::span<const std::byte> bytes = AsBytes(std::string_view(text));
      data.insert(data.end(), bytes.begin(), bytes.end());
      return data.size();
    });
    column_.buffers.push_back(std::move(data));
    return true;
  }

  /// `append` adds a value's contents to what follows the offsets, and returns where they end.
  template <class Append>
  void AddOffsets(const char* narrow_format, const char* wide_format, const Append& append) {
    std::vector<std::int64_t> offsets{0};
    offsets.reserve(values_.size() + 1);
    for (const Value& value : values_) offsets.push_back(value.IsNull() ? offsets.back() : append(value));
    const bool is_narrow = Fits<std::int32_t>(offsets.back());
    column_.format = is_narrow ? narrow_format : wide_format;
    const std::size_t width = is_narrow ? 4 : 8;
    Bytes& buffer = column_.buffers.emplace_back(offsets.size() * width);
    for (std::size_t i = 0; i < offsets.size(); ++i) std::memcpy(&buffer[i * width], &offsets[i], width);
  }

  template <class T, class Read>
  bool AddFixed(std::string format, const Read& read) {
    column_.format = std::move(format);
    Bytes& buffer = column_.buffers.emplace_back(values_.size() * sizeof(T));
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (values_[i].IsNull()) continue;
      const auto element = static_cast<T>(read(values_[i]));
      std::memcpy(&buffer[i * sizeof(T)], &element, sizeof(T));
    }
    return true;
  }

  template <class IsSet>
  void AddBits(const IsSet& is_set) {
    // Whole words, which readers load.
    Bytes& bits = column_.buffers.emplace_back((values_.size() + 63) / 64 * 8);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (!values_[i].IsNull() && is_set(values_[i])) bits[i / 8] |= std::byte{1} << (i % 8);
    }
  }

  std::span<const Value> values_;
  BuiltColumn column_;
};

}  // namespace

BuiltColumn BuildColumn(std::string name, std::span<const Value> values) {
  return ColumnBuilder(std::move(name), values).Build();
}

}  // namespace hedgerow::transfer::arrow
