#pragma once

#include <span>
#include <string_view>

#include "functions/family.h"
#include "value/codec.h"

/// The functions of Neo4j's APOC library that we have. Each is defined along with its entry in the manual.
namespace hedgerow::functions::apoc {

struct Entry {
  Function function;
  std::string_view arguments;  ///< Each is `name :: TYPE` or `name = default :: TYPE`.
  std::string_view return_type;
  std::string_view description;
};

std::span<const Entry> Collections();
std::span<const Entry> Maps();
std::span<const Entry> Texts();
std::span<const Entry> Similarities();
std::span<const Entry> Conversions();

[[nodiscard]] inline std::array<std::span<const Entry>, 5> Families() {
  return {Collections(), Maps(), Texts(), Similarities(), Conversions()};
}

/// APOC's name for the kind of a value, such as DATE_TIME.
[[nodiscard]] std::string_view TypeName(ValueKind kind);

/// An optional argument.
[[nodiscard]] inline Value At(Arguments arguments, std::size_t index, Value otherwise) {
  if (index < arguments.size()) return arguments[index];
  return otherwise;
}

/// Call before copying all that `value` holds, which may be one big part many times over.
inline void CheckRoomToUnshare(const Value& value, const CallContext& context) {
  context.CheckRoomFor(value::HeapBytes(value));
}

constexpr KindSet KindsOf(std::string_view type) {
  using namespace kinds;
  if (type.starts_with("LIST")) return kList;
  if (type.starts_with("MAP")) return kMapLike;
  if (type.starts_with("STRING")) return kString;
  if (type.starts_with("INTEGER")) return kInteger;
  if (type.starts_with("FLOAT")) return kFloat;
  return type.starts_with("BOOLEAN") ? kBoolean : kAny;
}

enum class Nulls : bool { kGiveNull, kPassedOn };

template <auto Body, Nulls OnNull = Nulls::kGiveNull>
constexpr Entry Define(std::string_view name, std::string_view arguments, std::string_view return_type,
                       std::string_view description) {
  Function function{name, 0, 0, Invoke < Body, OnNull == Nulls::kGiveNull > };
  function.signature.result = return_type == "MAP" ? kinds::kMap : KindsOf(return_type);
  function.reads_graph = !std::is_invocable_v<decltype(Body), Arguments>;
  for (std::string_view rest = arguments; !rest.empty(); ++function.max_arguments) {
    const std::string_view argument = rest.substr(0, rest.find(", "));
    rest.remove_prefix(std::min(rest.size(), argument.size() + 2));
    if (argument.find(" = ") == std::string_view::npos) ++function.min_arguments;
    if (function.max_arguments < function.signature.parameters.size())
      function.signature.parameters[function.max_arguments] = KindsOf(argument.substr(argument.find(":: ") + 3));
  }
  return {function, arguments, return_type, description};
}

constexpr Entry Random(Entry entry) {
  entry.function.is_deterministic = false;
  return entry;
}

}  // namespace hedgerow::functions::apoc
