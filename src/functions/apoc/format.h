#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "functions/family.h"

/// apoc.text.format, which has the notation of Java's String.format.
namespace hedgerow::functions::apoc {

/// Takes the text, the values and optionally a language. Throws Error(kProcedureCallFailed) if they do not fit.
[[nodiscard]] Value Format(Arguments arguments, const CallContext& context);

/// One %[position$][flags][width][.precision]conversion.
struct Placeholder {
  [[nodiscard]] bool Has(char flag) const { return flags.find(flag) != std::string_view::npos; }

  std::string_view text;
  std::optional<std::size_t> position;  ///< From 1.
  std::string_view flags;
  std::size_t width = 0;
  std::optional<std::size_t> precision;
  char conversion = 0;  ///< In lower case.
  char time_field = 0;  ///< What follows the conversion t.
  bool is_upper_case = false;
};

/// For the conversions d, o and x. Pads only with zeros, and writes ASCII.
[[nodiscard]] std::string FormatInteger(std::int64_t number, const Placeholder& placeholder);
/// The same for e, f and g.
[[nodiscard]] std::string FormatReal(double number, const Placeholder& placeholder);
/// Respells the digits, points and commas as the language of a two-letter code does. An unknown one is as English.
[[nodiscard]] std::string InLanguage(std::string_view number, std::string_view language);

}  // namespace hedgerow::functions::apoc
