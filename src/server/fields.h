#pragma once

#include <string>
#include <string_view>

#include "hedgerow/value.h"
#include "server/refusal.h"

namespace hedgerow::server {

/// The entries of a map that a client sent. One that is absent or null reads as empty, zero or false, and one of
/// another kind throws Refusal.
class Fields {
 public:
  explicit Fields(const Map& map) : map_(map) {}

  [[nodiscard]] std::string Text(std::string_view key) const {
    const Value* found = Find(key, ValueKind::kString);
    return std::string(found != nullptr ? found->AsString() : "");
  }
  [[nodiscard]] std::int64_t Integer(std::string_view key, std::int64_t otherwise = 0) const {
    const Value* found = Find(key, ValueKind::kInteger);
    return found != nullptr ? found->AsInteger() : otherwise;
  }
  [[nodiscard]] bool Flag(std::string_view key) const {
    const Value* found = Find(key, ValueKind::kBoolean);
    return found != nullptr && found->AsBoolean();
  }
  [[nodiscard]] List Elements(std::string_view key) const {
    const Value* found = Find(key, ValueKind::kList);
    return found != nullptr ? found->AsList() : List();
  }
  [[nodiscard]] Map Entries(std::string_view key) const {
    const Value* found = Find(key, ValueKind::kMap);
    return found != nullptr ? found->AsMap() : Map();
  }

 private:
  [[nodiscard]] const Value* Find(std::string_view key, ValueKind kind) const {
    const auto found = map_.find(key);
    if (found == map_.end() || found->second.IsNull()) return nullptr;
    if (found->second.Is(kind)) return &found->second;
    Refuse(status::kInvalidRequest, "`{}` must be {}, but was {}", key, KindName(kind), KindName(found->second.Kind()));
  }

  const Map& map_;
};

}  // namespace hedgerow::server
