#pragma once

#include <string>
#include <string_view>

#include "hedgerow/value.h"

/// Values as Cypher text.
namespace hedgerow::value {

/// A string literal, in single quotes and on one line.
[[nodiscard]] std::string QuoteString(std::string_view text);

/// A label, type, key or variable: as it is if that is safe, and otherwise in backticks.
[[nodiscard]] std::string QuoteName(std::string_view name);

/// An expression that gives exactly `value`. Throws Error(kUnsupported) on bytes, entities and paths, which have none.
[[nodiscard]] std::string ToLiteral(const Value& value);

/// The shortest text that reads back as `number`, laid out as Neo4j does: 1.0, 0.001, 1.0E7, NaN, -Infinity.
[[nodiscard]] std::string FormatFloat(double number);

/// A string as it is, and anything else as Value::ToString shows it, which for a temporal value is ISO 8601.
[[nodiscard]] std::string ToPlainText(const Value& value);

}  // namespace hedgerow::value
