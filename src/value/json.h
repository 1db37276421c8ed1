#pragma once

#include <string>
#include <string_view>

#include "hedgerow/value.h"

namespace hedgerow::value {

/// Compact JSON, as Neo4j's HTTP Query API writes it. A float always has a point or an exponent.
/// NaN, infinities, temporal values, points (as WKT) and bytes (as base64) become strings.
[[nodiscard]] std::string ToJson(const Value& value);
void AppendJson(const Value& value, std::string& out);
void AppendJsonString(std::string_view text, std::string& out);

[[nodiscard]] bool IsUtf8(std::string_view text);

/// A number without a point or an exponent is an integer. Of repeated keys the last counts.
/// Throws Error(kArgument) if the text is not JSON, or holds an integer beyond 64 signed bits.
[[nodiscard]] Value FromJson(std::string_view text);

}  // namespace hedgerow::value
