#include "value/codec.h"

#include "base/error.h"

namespace hedgerow::value {
namespace {

void CheckStorableAt(const Value& value, std::size_t depth) {
  if (depth > kMaxPropertyDepth) {
    Throw(ErrorCode::kType, "A property value cannot nest more than {} levels deep", kMaxPropertyDepth);
  }
  switch (value.Kind()) {
    case ValueKind::kNode:
    case ValueKind::kRelationship:
    case ValueKind::kHyperedge:
    case ValueKind::kPath:
      Throw(ErrorCode::kType, "Property values cannot be or contain a {}", KindName(value.Kind()));
    case ValueKind::kList:
      for (const Value& element : value.AsList()) {
        if (element.Is(ValueKind::kMap)) Throw(ErrorCode::kType, "Property values cannot be or contain a list of maps");
        CheckStorableAt(element, depth + 1);
      }
      break;
    case ValueKind::kMap:
      for (const auto& [key, element] : value.AsMap()) CheckStorableAt(element, depth + 1);
      break;
    default:
      break;
  }
}

template <class... Integers>
void WriteSigned(ByteWriter& out, Integers... fields) {
  (out.Signed(fields), ...);
}

std::int32_t ReadSmall(ByteReader& in) { return static_cast<std::int32_t>(in.Signed()); }

Value DecodeAt(ByteReader& in, std::size_t depth) {
  if (depth > kMaxPropertyDepth) in.Fail("a value nests too deeply");
  switch (in.Tag(ValueKind::kPoint)) {
    case ValueKind::kNull:
      return {};
    case ValueKind::kBoolean:
      return in.Flag();
    case ValueKind::kInteger:
      return in.Signed();
    case ValueKind::kFloat:
      return in.Fixed<double>();
    case ValueKind::kString:
      return in.Text();
    case ValueKind::kBytes: {
      const ByteSpan bytes = AsBytes(in.Text());
      return Bytes(bytes.begin(), bytes.end());
    }
    case ValueKind::kList:
      return in.Sequence([&] { return DecodeAt(in, depth + 1); });
    case ValueKind::kMap: {
      Map map;
      for (std::size_t left = in.Count(); left > 0; --left) {
        const std::string_view key = in.Text();
        map.emplace_hint(map.end(), key, DecodeAt(in, depth + 1));
      }
      return map;
    }
    case ValueKind::kDate:
      return Date{in.Signed()};
    case ValueKind::kLocalTime:
      return LocalTime{in.Signed()};
    case ValueKind::kTime:
      return Time{in.Signed(), ReadSmall(in)};
    case ValueKind::kLocalDateTime:
      return LocalDateTime{in.Signed(), ReadSmall(in)};
    case ValueKind::kDateTime:
      return DateTime{in.Signed(), ReadSmall(in), ReadSmall(in), std::string(in.Text())};
    case ValueKind::kDuration:
      return Duration{in.Signed(), in.Signed(), in.Signed(), ReadSmall(in)};
    case ValueKind::kPoint:
      return Point{ReadSmall(in), in.Fixed<double>(), in.Fixed<double>(),
                   in.Flag() ? std::optional(in.Fixed<double>()) : std::nullopt};
    default:
      in.Fail("a value is of a kind that cannot be stored");
  }
}

void EncodePoint(const Point& point, ByteWriter& out) {
  out.Signed(point.srid);
  out.Fixed(point.x);
  out.Fixed(point.y);
  out.Tag(point.z.has_value());
  if (point.z) out.Fixed(*point.z);
}

}  // namespace

void CheckStorable(const Value& value) { CheckStorableAt(value, 0); }

void Encode(const Value& value, ByteWriter& out) {
  out.Tag(value.Kind());
  switch (value.Kind()) {
    case ValueKind::kNull:
      return;
    case ValueKind::kBoolean:
      return out.Tag(value.AsBoolean());
    case ValueKind::kInteger:
      return out.Signed(value.AsInteger());
    case ValueKind::kFloat:
      return out.Fixed(value.AsFloat());
    case ValueKind::kString:
      return out.Text(value.AsString());
    case ValueKind::kBytes:
      return out.Text(AsText(value.AsBytes()));
    case ValueKind::kList:
      return out.Sequence(value.AsList(), [&](const Value& element) { Encode(element, out); });
    case ValueKind::kMap:
      return out.Sequence(value.AsMap(), [&](const auto& entry) {
        out.Text(entry.first);
        Encode(entry.second, out);
      });
    case ValueKind::kDate:
      return out.Signed(value.AsDate().days);
    case ValueKind::kLocalTime:
      return out.Signed(value.AsLocalTime().nanoseconds);
    case ValueKind::kTime:
      return WriteSigned(out, value.AsTime().nanoseconds, value.AsTime().offset_seconds);
    case ValueKind::kLocalDateTime:
      return WriteSigned(out, value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds);
    case ValueKind::kDateTime: {
      const DateTime& time = value.AsDateTime();
      WriteSigned(out, time.seconds, time.nanoseconds, time.offset_seconds);
      return out.Text(time.zone);
    }
    case ValueKind::kDuration: {
      const Duration& duration = value.AsDuration();
      return WriteSigned(out, duration.months, duration.days, duration.seconds, duration.nanoseconds);
    }
    case ValueKind::kPoint:
      return EncodePoint(value.AsPoint(), out);
    default:
      Throw(ErrorCode::kInternal, "A {} reached storage", KindName(value.Kind()));
  }
}

Value Decode(ByteReader& in) { return DecodeAt(in, 0); }

std::size_t HeapBytes(const Value& value) {
  constexpr std::size_t kAllocation = 64;
  std::size_t bytes = kAllocation;
  switch (value.Kind()) {
    case ValueKind::kString:
      return value.AsString().size() < sizeof(Value) ? 0 : bytes + value.AsString().size();
    case ValueKind::kBytes:
      return bytes + value.AsBytes().size();
    case ValueKind::kList: {
      // Lists are mostly uniform, and one may be shared by many rows: measure one element, not all.
      const List& list = value.AsList();
      return bytes + (list.empty() ? 0 : list.size() * (sizeof(Value) + HeapBytes(list[list.size() / 2])));
    }
    case ValueKind::kMap:
      for (const auto& [key, element] : value.AsMap()) bytes += kAllocation + key.size() + HeapBytes(element);
      return bytes;
    case ValueKind::kPath:
      return 3 * bytes + 2 * sizeof(Value) * value.AsPath().nodes.size();
    default:
      return value.HasContents() ? 8 * bytes : 0;
  }
}

std::size_t HeapMeter::Add(const Value& value) {
  const void* contents = nullptr;
  if (value.Is(ValueKind::kList)) contents = &value.AsList();
  if (value.Is(ValueKind::kMap)) contents = &value.AsMap();
  if (value.Is(ValueKind::kString)) contents = value.AsString().data();
  const bool is_shared = contents != nullptr && contents == last_;
  last_ = contents;
  return bytes_ += sizeof(Value) + (is_shared ? 0 : HeapBytes(value));
}

}  // namespace hedgerow::value
