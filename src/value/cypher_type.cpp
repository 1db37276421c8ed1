#include "value/cypher_type.h"

#include <algorithm>
#include <array>

#include "value/codec.h"

namespace hedgerow::value {
namespace {

using enum ValueKind;

constexpr std::uint32_t Bit(ValueKind kind) { return std::uint32_t{1} << static_cast<unsigned>(kind); }

constexpr std::array kListedOrder = {kBoolean,      kString,        kInteger,  kFloat,    kDate,  kLocalTime,
                                     kTime,         kLocalDateTime, kDateTime, kDuration, kPoint, kNode,
                                     kRelationship, kMap,           kList,     kPath,     kBytes};
constexpr std::uint32_t kEveryKind = (Bit(kPoint) << 1) - 1;

}  // namespace

CypherType CypherType::Of(ValueKind kind) {
  CypherType type;
  type.kinds_ = Bit(kind);
  return type;
}

CypherType CypherType::Any() {
  CypherType type;
  type.kinds_ = kEveryKind;
  return type;
}

CypherType CypherType::ListOf(CypherType element) {
  if (element.kinds_ == kEveryKind) return Of(kList);
  CypherType type;
  type.lists_.push_back(std::move(element));
  return type;
}

CypherType CypherType::PropertyValue() {
  CypherType type = Of(kBytes);
  for (const ValueKind kind : kListedOrder) {
    if (kind == kNode) break;
    type.Add(Of(kind));
    type.AddList(Of(kind));
  }
  CypherType number = Of(kInteger);
  number.Add(Of(kFloat));
  type.AddList(number);
  return type;
}

CypherType CypherType::Describing(const Value& value) {
  if (value.Is(kBytes)) return ListOf(Of(kInteger));
  if (!value.Is(kList)) return Of(value.Kind());
  CypherType element;
  for (const Value& each : value.AsList()) element.Add(Describing(each));
  return ListOf(std::move(element));
}

void CypherType::Add(const CypherType& other) {
  kinds_ |= other.kinds_;
  if ((kinds_ & Bit(kList)) != 0) return lists_.clear();
  for (const CypherType& element : other.lists_) AddList(element);
}

void CypherType::AddList(const CypherType& element) {
  if (std::ranges::any_of(lists_, [&](const CypherType& known) { return known.Includes(element); })) return;
  std::erase_if(lists_, [&](const CypherType& known) { return element.Includes(known); });
  lists_.insert(std::ranges::find_if(lists_, [&](const CypherType& known) { return element.Precedes(known); }),
                element);
}

CypherType CypherType::OrNull() const {
  CypherType type = *this;
  type.kinds_ |= Bit(kNull);
  return type;
}

CypherType CypherType::NotNull() const {
  CypherType type = *this;
  type.kinds_ &= ~Bit(kNull);
  return type;
}

bool CypherType::Holds(const Value& value) const {
  if ((kinds_ & Bit(value.Kind())) != 0) return true;
  if (value.Is(kBytes)) return Includes(Describing(value));
  return value.Is(kList) && std::ranges::any_of(lists_, [&](const CypherType& element) {
           return std::ranges::all_of(value.AsList(), [&](const Value& each) { return element.Holds(each); });
         });
}

bool CypherType::Includes(const CypherType& other) const {
  const auto includes_lists_of = [this](const CypherType& element) {
    return std::ranges::any_of(lists_, [&](const CypherType& own) { return own.Includes(element); });
  };
  return (other.kinds_ & ~kinds_) == 0 &&
         ((kinds_ & Bit(kList)) != 0 || std::ranges::all_of(other.lists_, includes_lists_of));
}

std::uint32_t CypherType::Kinds() const { return kinds_ | (lists_.empty() ? 0 : Bit(kList)); }

std::vector<std::size_t> CypherType::Ranks() const {
  std::vector<std::size_t> ranks;
  for (std::size_t rank = 0; rank < kListedOrder.size(); ++rank) {
    if ((Kinds() & Bit(kListedOrder[rank])) != 0) ranks.push_back(rank);
  }
  return ranks;
}

bool CypherType::Precedes(const CypherType& other) const {
  const std::vector<std::size_t> ranks = Ranks();
  const std::vector<std::size_t> others = other.Ranks();
  if (ranks.size() != others.size()) return ranks.size() < others.size();
  if (ranks != others) return ranks < others;
  if (lists_ == other.lists_) return IsNullable() && !other.IsNullable();
  return std::ranges::lexicographical_compare(lists_, other.lists_, &CypherType::Precedes);
}

std::string CypherType::ToString() const {
  const std::string suffix = IsNullable() ? "" : " NOT NULL";
  if (OrNull().kinds_ == kEveryKind) return "ANY" + suffix;
  std::string text;
  const auto add = [&](const std::string& name) { text += (text.empty() ? "" : " | ") + name + suffix; };
  for (const ValueKind kind : kListedOrder) {
    if ((kinds_ & Bit(kind)) != 0) add(kind == kList ? "LIST<ANY>" : std::string(KindName(kind)));
    if (kind != kList) continue;
    for (const CypherType& element : lists_) add("LIST<" + element.ToString() + ">");
  }
  if (!text.empty()) return text;
  return IsNullable() ? "NULL" : "NOTHING";
}

void CypherType::Encode(ByteWriter& out) const {
  out.Number(kinds_);
  out.Sequence(lists_, [&](const CypherType& element) { element.Encode(out); });
}

CypherType CypherType::Decode(ByteReader& in, std::size_t depth) {
  if (depth > kMaxPropertyDepth) in.Fail("a type nests too deeply");
  CypherType type;
  type.kinds_ = in.Bounded(kEveryKind);
  type.lists_ = in.Sequence([&] { return Decode(in, depth + 1); });
  return type;
}

}  // namespace hedgerow::value
