#include "functions/manual.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "functions/apoc/apoc.h"

namespace hedgerow::functions {
namespace {

struct Overload {
  std::string_view name;
  std::string_view arguments;  ///< Each is `name :: TYPE` or `name = default :: TYPE`.
  std::string_view return_type;
  std::string_view description;
  std::string_view syntax;  ///< What stands in the parentheses, if not a list of the arguments.
};

constexpr std::string_view kQuantifierSyntax = "variable :: VARIABLE IN list :: LIST<ANY> WHERE predicate :: ANY";
constexpr std::string_view kInstantInput = "input = DEFAULT_TEMPORAL_ARGUMENT :: ANY";
constexpr std::string_view kZone = "timezone = DEFAULT_TEMPORAL_ARGUMENT :: ANY";
constexpr std::string_view kTruncation =
    "unit :: STRING, input = DEFAULT_TEMPORAL_ARGUMENT :: ANY, fields = null :: MAP";
constexpr std::string_view kRealTime = "Now, as the clock shows it at each call.";
constexpr std::string_view kStatementTime = "When the statement began.";
constexpr std::string_view kTransactionTime = "When the transaction began.";
constexpr std::string_view kTruncates = "Rounds down to a unit such as 'day', then sets any smaller fields.";

constexpr auto kAggregating = std::to_array<Overload>({
    {"avg", "input :: INTEGER | FLOAT | DURATION", "INTEGER | FLOAT | DURATION", "The mean of the values."},
    {"collect", "input :: ANY", "LIST<ANY>", "The values that are not null, as a list."},
    {"count", "input :: ANY", "INTEGER", "How many values are not null, or with * how many rows there are."},
    {"max", "input :: ANY", "ANY", "The value that sorts last."},
    {"min", "input :: ANY", "ANY", "The value that sorts first."},
    {"percentileCont", "input :: FLOAT, percentile :: FLOAT", "FLOAT",
     "A percentile, interpolated between the two nearest values."},
    {"percentileDisc", "input :: INTEGER | FLOAT, percentile :: FLOAT", "INTEGER | FLOAT",
     "The first value at or above a percentile."},
    {"stdev", "input :: FLOAT", "FLOAT", "The standard deviation, taking the values as a sample."},
    {"stdevp", "input :: FLOAT", "FLOAT", "The standard deviation, taking the values as the whole population."},
    {"sum", "input :: INTEGER | FLOAT | DURATION", "INTEGER | FLOAT | DURATION", "The total of the values."},
});

constexpr auto kList = std::to_array<Overload>({
    {"keys", "input :: NODE | RELATIONSHIP | MAP", "LIST<STRING>", "The keys of a map, or of an entity's properties."},
    {"labels", "input :: NODE", "LIST<STRING>", "A node's labels."},
    {"nodes", "input :: PATH", "LIST<NODE>", "A path's nodes, from its start."},
    {"range", "start :: INTEGER, end :: INTEGER", "LIST<INTEGER>", "The integers from start to end, both included."},
    {"range", "start :: INTEGER, end :: INTEGER, step :: INTEGER", "LIST<INTEGER>",
     "The integers from start as far as end, a step apart."},
    {"reduce", "accumulator :: VARIABLE, variable :: VARIABLE", "ANY",
     "Folds a list into one value, element by element.",
     "accumulator :: VARIABLE = initial :: ANY, variable :: VARIABLE IN list :: LIST<ANY> | expression :: ANY"},
    {"relationships", "input :: PATH", "LIST<RELATIONSHIP>", "A path's relationships, from its start."},
    {"tail", "input :: LIST<ANY>", "LIST<ANY>", "A list without its first element."},
    {"toBooleanList", "input :: LIST<ANY>", "LIST<BOOLEAN>", "Applies toBooleanOrNull() to each element."},
    {"toFloatList", "input :: LIST<ANY>", "LIST<FLOAT>", "Applies toFloatOrNull() to each element."},
    {"toIntegerList", "input :: LIST<ANY>", "LIST<INTEGER>", "Applies toIntegerOrNull() to each element."},
    {"toStringList", "input :: LIST<ANY>", "LIST<STRING>", "Applies toStringOrNull() to each element."},
});

constexpr auto kLogarithmic = std::to_array<Overload>({
    {"e", "", "FLOAT", "Euler's number."},
    {"exp", "input :: FLOAT", "FLOAT", "Euler's number raised to a power."},
    {"log", "input :: FLOAT", "FLOAT", "The logarithm to base e."},
    {"log10", "input :: FLOAT", "FLOAT", "The logarithm to base 10."},
    {"sqrt", "input :: FLOAT", "FLOAT", "The square root, which is NaN below zero."},
});

constexpr auto kNumeric = std::to_array<Overload>({
    {"abs", "input :: INTEGER | FLOAT", "INTEGER | FLOAT", "A number without its sign."},
    {"ceil", "input :: FLOAT", "FLOAT", "Rounds up to a whole number."},
    {"floor", "input :: FLOAT", "FLOAT", "Rounds down to a whole number."},
    {"isNaN", "input :: INTEGER | FLOAT", "BOOLEAN", "Whether a number is NaN."},
    {"rand", "", "FLOAT", "A random number, at least 0 and below 1."},
    {"round", "value :: FLOAT", "FLOAT", "The nearest whole number; a tie goes up."},
    {"round", "value :: FLOAT, precision :: INTEGER | FLOAT", "FLOAT",
     "Rounds to some decimal places; a tie goes away from zero, or up with 0 places."},
    {"round", "value :: FLOAT, precision :: INTEGER | FLOAT, mode :: STRING", "FLOAT",
     "Rounds by UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN."},
    {"sign", "input :: INTEGER | FLOAT", "INTEGER", "-1 below zero, 1 above it, and otherwise 0."},
});

constexpr auto kPredicate = std::to_array<Overload>({
    {"all", "variable :: ANY, list :: LIST<ANY>, predicate :: ANY", "BOOLEAN", "Whether every element passes a test.",
     kQuantifierSyntax},
    {"any", "variable :: ANY, list :: LIST<ANY>, predicate :: ANY", "BOOLEAN", "Whether some element passes a test.",
     kQuantifierSyntax},
    {"exists", "input :: ANY", "BOOLEAN", "Whether a pattern has a match."},
    {"isEmpty", "input :: STRING | MAP | LIST<ANY>", "BOOLEAN", "Whether a string, a map or a list holds nothing."},
    {"none", "variable :: ANY, list :: LIST<ANY>, predicate :: ANY", "BOOLEAN", "Whether no element passes a test.",
     kQuantifierSyntax},
    {"single", "variable :: ANY, list :: LIST<ANY>, predicate :: ANY", "BOOLEAN",
     "Whether exactly one element passes a test.", kQuantifierSyntax},
});

constexpr auto kScalar = std::to_array<Overload>({
    {"char_length", "input :: STRING", "INTEGER", "How many code points a string has."},
    {"character_length", "input :: STRING", "INTEGER", "The same as char_length()."},
    {"coalesce", "input :: ANY", "ANY", "The first argument that is not null."},
    {"elementId", "input :: NODE | RELATIONSHIP", "STRING", "An entity's id, as text."},
    {"endNode", "input :: RELATIONSHIP", "NODE", "The node that a relationship points to."},
    {"file", "", "STRING", "The file that LOAD CSV is reading."},
    {"head", "list :: LIST<ANY>", "ANY", "A list's first element, or null."},
    {"id", "input :: NODE | RELATIONSHIP", "INTEGER", "An entity's id, as a number."},
    {"last", "list :: LIST<ANY>", "ANY", "A list's last element, or null."},
    {"length", "input :: PATH", "INTEGER", "How many relationships a path has."},
    {"linenumber", "", "INTEGER", "The line that LOAD CSV is reading."},
    {"nullIf", "v1 :: ANY, v2 :: ANY", "ANY", "The first argument, or null if it equals the second."},
    {"properties", "input :: NODE | RELATIONSHIP | MAP", "MAP", "An entity's properties, as a map."},
    {"randomUUID", "", "STRING", "A new UUID of version 4."},
    {"size", "input :: STRING | LIST<ANY>", "INTEGER", "How many elements a list has, or code points a string."},
    {"members", "input :: RELATIONSHIP", "LIST<NODE>", "The nodes of a hyperedge, in order."},
    {"sources", "input :: RELATIONSHIP", "LIST<NODE>", "The members that a hyperedge leads from."},
    {"targets", "input :: RELATIONSHIP", "LIST<NODE>", "The members that a hyperedge leads to."},
    {"incidences", "input :: RELATIONSHIP", "LIST<MAP>", "The node, roles and properties of each member."},
    {"hyperedges", "input :: NODE", "LIST<RELATIONSHIP>", "The hyperedges of which a node is a member."},
    {"startNode", "input :: RELATIONSHIP", "NODE", "The node that a relationship points from."},
    {"timestamp", "", "INTEGER", "Milliseconds from the start of 1970 in UTC to that of the statement."},
    {"toBoolean", "input :: BOOLEAN | STRING | INTEGER", "BOOLEAN",
     "Converts to a boolean; text other than true or false gives null."},
    {"toFloat", "input :: STRING | INTEGER | FLOAT", "FLOAT",
     "Converts to a float; text that is no number gives null."},
    {"toInteger", "input :: BOOLEAN | STRING | INTEGER | FLOAT", "INTEGER",
     "Converts to an integer, dropping any fraction; text that is no number gives null."},
    {"toBooleanOrNull", "input :: ANY", "BOOLEAN", "Like toBoolean(), with null in place of an error."},
    {"toFloatOrNull", "input :: ANY", "FLOAT", "Like toFloat(), with null in place of an error."},
    {"toIntegerOrNull", "input :: ANY", "INTEGER", "Like toInteger(), with null in place of an error."},
    {"type", "input :: RELATIONSHIP", "STRING", "A relationship's type."},
    {"valueType", "input :: ANY", "STRING", "The name of the narrowest type that a value has."},
});

constexpr auto kSpatial = std::to_array<Overload>({
    {"point", "input :: MAP", "POINT", "Makes a point from x, y and z, or from longitude, latitude and height."},
    {"point.distance", "from :: POINT, to :: POINT", "FLOAT",
     "How far apart two points of one system are; in metres on the Earth."},
    {"point.withinBBox", "point :: POINT, lowerLeft :: POINT, upperRight :: POINT", "BOOLEAN",
     "Whether a point lies in a box or on its edge."},
});

constexpr auto kString = std::to_array<Overload>({
    {"btrim", "input :: STRING", "STRING", "Strips white space from both ends."},
    {"btrim", "input :: STRING, trimCharacterString :: STRING", "STRING",
     "Strips any of some characters from both ends."},
    {"ltrim", "input :: STRING", "STRING", "Strips white space from the start."},
    {"ltrim", "input :: STRING, trimCharacterString :: STRING", "STRING",
     "Strips any of some characters from the start."},
    {"rtrim", "input :: STRING", "STRING", "Strips white space from the end."},
    {"rtrim", "input :: STRING, trimCharacterString :: STRING", "STRING",
     "Strips any of some characters from the end."},
    {"left", "original :: STRING, length :: INTEGER", "STRING", "The first characters of a string."},
    {"lower", "input :: STRING", "STRING", "The same as toLower()."},
    {"normalize", "input :: STRING", "STRING", "A string in Unicode's normal form NFC."},
    {"normalize", "input :: STRING, normalForm = NFC :: [NFC, NFD, NFKC, NFKD]", "STRING",
     "A string in one of Unicode's normal forms."},
    {"replace", "original :: STRING, search :: STRING, replace :: STRING", "STRING",
     "Puts one text wherever another occurs."},
    {"reverse", "input :: STRING | LIST<ANY>", "STRING | LIST<ANY>", "A string or a list, back to front."},
    {"right", "original :: STRING, length :: INTEGER", "STRING", "The last characters of a string."},
    {"split", "original :: STRING, splitDelimiters :: STRING | LIST<STRING>", "LIST<STRING>",
     "The pieces of a string between delimiters."},
    {"substring", "original :: STRING, start :: INTEGER", "STRING", "A string from a position on, counting from 0."},
    {"substring", "original :: STRING, start :: INTEGER, length :: INTEGER", "STRING",
     "Some characters from a position on, counting from 0."},
    {"toLower", "input :: STRING", "STRING", "A string in small letters."},
    {"toString", "input :: ANY", "STRING", "A number, a boolean, a temporal value or a point, as text."},
    {"toStringOrNull", "input :: ANY", "STRING", "Like toString(), with null in place of an error."},
    {"toUpper", "input :: STRING", "STRING", "A string in capitals."},
    {"trim", "input :: STRING", "STRING", "Strips white space from both ends."},
    {"trim", "trimSpecification :: [LEADING, TRAILING, BOTH], trimCharacterString :: STRING, input :: STRING", "STRING",
     "Strips one character, or white space, from either end or both.",
     "[[LEADING | TRAILING | BOTH] [trimCharacterString :: STRING] FROM] input :: STRING"},
    {"upper", "input :: STRING", "STRING", "The same as toUpper()."},
});

constexpr auto kTemporal = std::to_array<Overload>({
    {"date", kInstantInput, "DATE", "Makes a date from text, components or another value."},
    {"date.realtime", kZone, "DATE", kRealTime},
    {"date.statement", kZone, "DATE", kStatementTime},
    {"date.transaction", kZone, "DATE", kTransactionTime},
    {"date.truncate", kTruncation, "DATE", kTruncates},
    {"datetime", kInstantInput, "ZONED DATETIME",
     "Makes a zoned date and time from text, components or another value."},
    {"datetime.realtime", kZone, "ZONED DATETIME", kRealTime},
    {"datetime.statement", kZone, "ZONED DATETIME", kStatementTime},
    {"datetime.transaction", kZone, "ZONED DATETIME", kTransactionTime},
    {"datetime.truncate", kTruncation, "ZONED DATETIME", kTruncates},
    {"localdatetime", kInstantInput, "LOCAL DATETIME",
     "Makes a local date and time from text, components or another value."},
    {"localdatetime.realtime", kZone, "LOCAL DATETIME", kRealTime},
    {"localdatetime.statement", kZone, "LOCAL DATETIME", kStatementTime},
    {"localdatetime.transaction", kZone, "LOCAL DATETIME", kTransactionTime},
    {"localdatetime.truncate", kTruncation, "LOCAL DATETIME", kTruncates},
    {"localtime", kInstantInput, "LOCAL TIME", "Makes a local time from text, components or another value."},
    {"localtime.realtime", kZone, "LOCAL TIME", kRealTime},
    {"localtime.statement", kZone, "LOCAL TIME", kStatementTime},
    {"localtime.transaction", kZone, "LOCAL TIME", kTransactionTime},
    {"localtime.truncate", kTruncation, "LOCAL TIME", kTruncates},
    {"time", kInstantInput, "ZONED TIME", "Makes a zoned time from text, components or another value."},
    {"time.realtime", kZone, "ZONED TIME", kRealTime},
    {"time.statement", kZone, "ZONED TIME", kStatementTime},
    {"time.transaction", kZone, "ZONED TIME", kTransactionTime},
    {"time.truncate", kTruncation, "ZONED TIME", kTruncates},
    {"datetime.fromepoch", "seconds :: INTEGER | FLOAT, nanoseconds :: INTEGER | FLOAT", "ZONED DATETIME",
     "The instant some seconds and nanoseconds after the start of 1970 in UTC."},
    {"datetime.fromepochmillis", "milliseconds :: INTEGER | FLOAT", "ZONED DATETIME",
     "The instant some milliseconds after the start of 1970 in UTC."},
    {"duration", "input :: ANY", "DURATION", "Makes a duration from text or components."},
    {"duration.between", "from :: ANY, to :: ANY", "DURATION",
     "The time from one instant to another, in months, days and seconds."},
    {"duration.inDays", "from :: ANY, to :: ANY", "DURATION", "The time from one instant to another, in whole days."},
    {"duration.inMonths", "from :: ANY, to :: ANY", "DURATION",
     "The time from one instant to another, in whole months."},
    {"duration.inSeconds", "from :: ANY, to :: ANY", "DURATION", "The time from one instant to another, in seconds."},
});

constexpr auto kTrigonometric = std::to_array<Overload>({
    {"acos", "input :: FLOAT", "FLOAT", "The angle, in radians, that has this cosine."},
    {"asin", "input :: FLOAT", "FLOAT", "The angle, in radians, that has this sine."},
    {"atan", "input :: FLOAT", "FLOAT", "The angle, in radians, that has this tangent."},
    {"atan2", "y :: FLOAT, x :: FLOAT", "FLOAT", "The angle, in radians, from the x axis to a point."},
    {"cos", "input :: FLOAT", "FLOAT", "The cosine of an angle in radians."},
    {"cot", "input :: FLOAT", "FLOAT", "The cotangent of an angle in radians."},
    {"haversin", "input :: FLOAT", "FLOAT", "The haversine of an angle in radians."},
    {"sin", "input :: FLOAT", "FLOAT", "The sine of an angle in radians."},
    {"tan", "input :: FLOAT", "FLOAT", "The tangent of an angle in radians."},
    {"degrees", "input :: FLOAT", "FLOAT", "Turns radians into degrees."},
    {"pi", "", "FLOAT", "The ratio of a circle's circumference to its diameter."},
    {"radians", "input :: FLOAT", "FLOAT", "Turns degrees into radians."},
});

constexpr auto kVector = std::to_array<Overload>({
    {"vector.similarity.cosine", "a :: LIST<INTEGER | FLOAT>, b :: LIST<INTEGER | FLOAT>", "FLOAT",
     "How alike two vectors are in direction, from 0 to 1."},
    {"vector.similarity.euclidean", "a :: LIST<INTEGER | FLOAT>, b :: LIST<INTEGER | FLOAT>", "FLOAT",
     "How near two vectors are, from 0 to 1."},
    {"vectorDistance", "a :: LIST<INTEGER | FLOAT>, b :: LIST<INTEGER | FLOAT>, metric = cosine :: STRING", "FLOAT",
     "How far apart two vectors are by 'cosine', 'euclidean' or 'dot'. It may use a vector index."},
});

constexpr auto kSearch = std::to_array<Overload>({
    {"bm25", "input :: ANY, text :: STRING", "FLOAT",
     "How well a property answers the text, among those of its label."},
    {"fuzzy", "input :: ANY, text :: STRING, edits = 2 :: INTEGER", "BOOLEAN",
     "Whether the input has, for each word of the text, one within so many edits of it."},
    {"match_text", "input :: ANY, text :: STRING", "BOOLEAN", "Whether the input has the words of the text in a row."},
    {"search", "input :: ANY, text :: STRING", "BOOLEAN", "Whether the input has all the words of the text."},
});

std::vector<ManualArgument> ParseArguments(std::string_view text) {
  constexpr std::string_view kTypeMark = " :: ";
  constexpr std::string_view kDefaultMark = " = ";
  constexpr std::string_view kComma = ", ";
  std::vector<ManualArgument> arguments;
  while (!text.empty()) {
    ManualArgument& argument = arguments.emplace_back(ManualArgument{text.substr(0, text.find(kTypeMark))});
    text.remove_prefix(argument.name.size() + kTypeMark.size());
    argument.type = text.substr(0, text.starts_with('[') ? text.find(']') + 1 : text.find(kComma));
    text.remove_prefix(std::min(text.size(), argument.type.size() + kComma.size()));
    if (const std::size_t mark = argument.name.find(kDefaultMark); mark != std::string_view::npos) {
      argument.default_value = argument.name.substr(mark + kDefaultMark.size());
      argument.name = argument.name.substr(0, mark);
    }
  }
  return arguments;
}

std::vector<ManualEntry> Compile() {
  std::vector<ManualEntry> entries;
  const auto add = [&](std::string_view category, std::span<const Overload> overloads) {
    for (const auto& [name, arguments, return_type, description, syntax] : overloads) {
      entries.push_back(ManualEntry{name, category, description,
                                    fmt::format("{}({}) :: {}", name, syntax.empty() ? arguments : syntax, return_type),
                                    ParseArguments(arguments), return_type, category == "Aggregating"});
    }
  };
  add("Aggregating", kAggregating);
  add("List", kList);
  add("Logarithmic", kLogarithmic);
  add("Numeric", kNumeric);
  add("Predicate", kPredicate);
  add("Scalar", kScalar);
  add("Search", kSearch);
  add("Spatial", kSpatial);
  add("String", kString);
  add("Temporal", kTemporal);
  add("Trigonometric", kTrigonometric);
  add("Vector", kVector);
  for (const auto family : apoc::Families()) {
    for (const apoc::Entry& entry : family)
      add("", std::array{Overload{entry.function.name, entry.arguments, entry.return_type, entry.description}});
  }
  std::ranges::stable_sort(entries, {}, &ManualEntry::name);
  return entries;
}

}  // namespace

const std::vector<ManualEntry>& Manual() {
  static const std::vector<ManualEntry> kEntries = Compile();
  return kEntries;
}

}  // namespace hedgerow::functions
