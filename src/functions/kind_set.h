#pragma once

#include <cstdint>
#include <string>

#include "hedgerow/value.h"

namespace hedgerow::functions {

/// One bit for each ValueKind that something may have.
using KindSet = std::uint32_t;

constexpr KindSet KindBit(ValueKind kind) { return KindSet{1} << static_cast<unsigned>(kind); }

/// Such as "INTEGER, FLOAT or STRING".
[[nodiscard]] std::string KindNames(KindSet set);

namespace kinds {

inline constexpr KindSet kAny = ~KindSet{0};
inline constexpr KindSet kBoolean = KindBit(ValueKind::kBoolean);
inline constexpr KindSet kInteger = KindBit(ValueKind::kInteger);
inline constexpr KindSet kFloat = KindBit(ValueKind::kFloat);
inline constexpr KindSet kString = KindBit(ValueKind::kString);
inline constexpr KindSet kList = KindBit(ValueKind::kList);
inline constexpr KindSet kMap = KindBit(ValueKind::kMap);
inline constexpr KindSet kNode = KindBit(ValueKind::kNode);
inline constexpr KindSet kRelationship = KindBit(ValueKind::kRelationship);
inline constexpr KindSet kPath = KindBit(ValueKind::kPath);
inline constexpr KindSet kDuration = KindBit(ValueKind::kDuration);
inline constexpr KindSet kPoint = KindBit(ValueKind::kPoint);
inline constexpr KindSet kNumber = kInteger | kFloat;
inline constexpr KindSet kEntity = kNode | kRelationship;
inline constexpr KindSet kMapLike = kMap | kEntity;
inline constexpr KindSet kInstant = KindBit(ValueKind::kDate) | KindBit(ValueKind::kLocalTime) |
                                    KindBit(ValueKind::kTime) | KindBit(ValueKind::kLocalDateTime) |
                                    KindBit(ValueKind::kDateTime);
/// What `subject.key` can read from.
inline constexpr KindSet kWithFields = kMapLike | kInstant | kDuration | kPoint;

}  // namespace kinds
}  // namespace hedgerow::functions
