#pragma once

#include <optional>
#include <string_view>

#include "hedgerow/value.h"

/// Numbers from text, in the spellings that Java reads.
namespace hedgerow::functions {

/// Reads a decimal number exactly, and drops its fraction. The digits may be of any script, and no space is allowed.
/// Returns null if the text is no number, and nullopt if the number does not fit.
[[nodiscard]] std::optional<Value> ParseInteger(std::string_view text);

/// Reads a decimal or hexadecimal number with an optional suffix d or f, NaN or Infinity, between any ASCII spaces.
[[nodiscard]] std::optional<double> ParseFloat(std::string_view text);

}  // namespace hedgerow::functions
