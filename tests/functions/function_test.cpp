#include "functions/function.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <limits>
#include <set>

#include "base/error.h"
#include "functions/manual.h"
#include "functions/operand_kinds.h"
#include "graph/snapshot.h"

namespace hedgerow::functions {
namespace {

constexpr std::int64_t kMax = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t kMin = std::numeric_limits<std::int64_t>::min();

/// Every node is (:L {k: 1}), and every relationship a [:T {k: 1}] from node 1 to node 2.
class FixedContext final : public CallContext {
 public:
  [[nodiscard]] const graph::Snapshot& Graph() const override {
    static const graph::Snapshot kEmpty(std::make_shared<graph::TokenTable>());
    return kEmpty;
  }
  [[nodiscard]] List Labels(NodeId /*node*/) const override { return {"L"}; }
  [[nodiscard]] std::string_view Type(RelationshipId /*relationship*/) const override { return "T"; }
  [[nodiscard]] NodeId Source(RelationshipId /*relationship*/) const override { return NodeId{1}; }
  [[nodiscard]] NodeId Target(RelationshipId /*relationship*/) const override { return NodeId{2}; }
  [[nodiscard]] Value Property(const Value& /*entity*/, std::string_view key) const override {
    return key == "k" ? Value(1) : Value();
  }
  [[nodiscard]] Map Properties(const Value& /*entity*/) const override { return {{"k", 1}}; }
  [[nodiscard]] DateTime StatementTime() const override { return {86'399, 5'000'000}; }
  [[nodiscard]] DateTime TransactionTime() const override { return {60, 7'000'123}; }
  void CheckRoomFor(std::size_t bytes) const override {
    if (bytes > 1'000'000) Throw(ErrorCode::kMemoryLimit, "No room");
  }
};

Value Call(std::string_view name, const List& arguments) {
  const Function* function = FindFunction(name);
  if (function == nullptr) Throw(ErrorCode::kInternal, "No function {}", name);
  return function->call(arguments, FixedContext());
}

struct Case {
  std::string_view function;
  List arguments;
  std::string_view expected;  ///< The result as text, or the last part of the error's status.
};

void Check(std::initializer_list<Case> cases) {
  for (const auto& [function, arguments, expected] : cases) {
    std::string actual;
    try {
      actual = Call(function, arguments).ToString();
    } catch (const Error& error) {
      actual = error.Status().substr(error.Status().rfind('.') + 1);
    }
    EXPECT_EQ(actual, expected) << function << ' ' << Value(arguments);
  }
}

TEST(Functions, Operators) {
  Check({
      {"+", {1, 2.5}, "3.5"},
      {"+", {kMax, 1}, "ArithmeticError"},
      {"+", {"a", 1.0}, "'a1.0'"},
      {"+", {0, List{1, 2}}, "[0, 1, 2]"},
      {"+", {List{1, 2}, nullptr}, "null"},
      {"+", {true, 1}, "TypeError"},
      {"-", {kMin, 1}, "ArithmeticError"},
      {"*", {kMax, 2}, "ArithmeticError"},
      {"/", {-7, 2}, "-3"},
      {"/", {1, 0}, "ArithmeticError"},
      {"/", {kMin, -1}, "ArithmeticError"},
      {"/", {1, 0.0}, "Infinity"},
      {"/", {1.5, 0}, "ArithmeticError"},
      {"^", {1, std::numeric_limits<double>::infinity()}, "NaN"},
      {"||", {nullptr, "a"}, "null"},
      {"||", {nullptr, 1}, "TypeError"},
      {"[..]", {List{1, 2, 3}, 0, 2.5}, "[1, 2]"},
      {"%", {-7, 2}, "-1"},
      {"%", {kMin, -1}, "0"},
      {"^", {2, 3}, "8.0"},
      {"unary -", {kMin}, "ArithmeticError"},
      {"||", {"a", 1}, "TypeError"},
      {"xor", {true, false}, "true"},
      {"IN", {nullptr, List{}}, "false"},
      {"IN", {1, List{nullptr, 2}}, "null"},
      {"IN", {1, List{nullptr, 1.0}}, "true"},
      {"STARTS WITH", {1, "1"}, "null"},
      {"ENDS WITH", {"hedge", "ge"}, "true"},
      {"CONTAINS", {"hedge", ""}, "true"},
      {"=~", {"hedge", "edg"}, "false"},
      {"=~", {"Ærø", "(?iu)æ.."}, "true"},
      {"=~", {"a", "("}, "SemanticError"},
      {"[]", {List{1, 2}, -1}, "2"},
      {"[]", {List{1, 2}, kMin}, "null"},
      {"[]", {NodeId{1}, "k"}, "1"},
      {"[]", {Map{}, 0}, "TypeError"},
      {"[..]", {List{1, 2, 3}, -2, kMax}, "[2, 3]"},
      {"[..]", {List{1, 2, 3}, 2, 1}, "[]"},
      {"{.*}", {Map{{"a", 1}, {"b", 1}}, Map{{"b", 2}}}, "{a: 1, b: 2}"},
  });
}

TEST(Functions, ConversionsAndMath) {
  Check({
      {"toInteger", {"9007199254740993"}, "9007199254740993"},
      {"toInteger", {"-1.9"}, "-1"},
      {"toInteger", {"1e3"}, "1000"},
      {"toInteger", {"9.007199254740993e15"}, "9007199254740993"},
      {"toInteger", {"-0.0120e3"}, "-12"},
      {"toInteger", {"+.5"}, "0"},
      {"toInteger", {"１２"}, "12"},
      {"toInteger", {" 1"}, "null"},
      {"toInteger", {"1e"}, "null"},
      {"toInteger", {"9223372036854775807.5"}, "TypeError"},
      {"toFloat", {"-1.5d"}, "-1.5"},
      {"toFloat", {"0x1.8p1"}, "3.0"},
      {"toString", {std::numeric_limits<double>::denorm_min()}, "'4.9E-324'"},
      {"toInteger", {"1x"}, "null"},
      {"toInteger", {"9223372036854775808"}, "TypeError"},
      {"toIntegerList", {List{"1", List{}, "9223372036854775808", true}}, "[1, null, null, 1]"},
      {"toFloat", {" +2.5 "}, "2.5"},
      {"toFloat", {"inf"}, "null"},
      {"toFloat", {true}, "TypeError"},
      {"toBoolean", {"TRUE"}, "true"},
      {"toString", {1e7}, "'1.0E7'"},
      {"toStringOrNull", {Map{}}, "null"},
      {"nullIf", {1, 1.0}, "null"},
      {"abs", {kMin}, "ArithmeticError"},
      {"sign", {-0.5}, "-1"},
      {"ceil", {1}, "1.0"},
      {"sqrt", {-1}, "NaN"},
      {"round", {-2.5}, "-2.0"},
      {"round", {2.675, 2}, "2.68"},
      {"round", {99.96, 1}, "100.0"},
      {"round", {2.5, 0, "HALF_EVEN"}, "2.0"},
      {"round", {-1.21, 1, "FLOOR"}, "-1.3"},
      {"round", {1, 1, "SIDEWAYS"}, "ArgumentError"},
  });
}

TEST(Functions, StringsAndLists) {
  Check({
      {"size", {"añ🌳"}, "3"},
      {"substring", {"añ🌳b", 1, 2}, "'ñ🌳'"},
      {"substring", {"a", 5}, "''"},
      {"substring", {"a", -1}, "ExecutionFailed"},
      {"substring", {"a", nullptr}, "null"},
      {"trim", {"LEADING", "x", "xax"}, "'ax'"},
      {"trim", {"TRAILING", " a "}, "' a'"},
      {"trim", {"BOTH", "xy", "xay"}, "ArgumentError"},
      {"toUpper", {"ﬁ ᾳ ẞ"}, "'FI ΑΙ ẞ'"},
      {"toLower", {"İ Α.Σ ΑΣ.Α"}, "'i\u0307 α.ς ασ.α'"},
      {"normalize", {"e\u0301"}, "'\u00e9'"},
      {"normalize", {"\u00e9ﬁ", "NFKD"}, "'e\u0301fi'"},
      {"IS NORMALIZED", {"\u00e9", "NFD"}, "false"},
      {"IS NORMALIZED", {1, "NFC"}, "null"},
      {"range", {1, nullptr}, "TypeError"},
      {"isEmpty", {NodeId{1}}, "TypeError"},
      {"left", {"ña", 1}, "'ñ'"},
      {"right", {"añ", 5}, "'añ'"},
      {"reverse", {"añ🌳"}, "'🌳ña'"},
      {"trim", {"\u2003 a b\n"}, "'a b'"},
      {"rtrim", {"ñaññ", "ñ"}, "'ña'"},
      {"toUpper", {"straße é"}, "'STRASSE É'"},
      {"toLower", {"ΣΟΦΟΣ"}, "'σοφος'"},
      {"split", {",a,", ","}, "['', 'a', '']"},
      {"split", {"añ", ""}, "['a', 'ñ']"},
      {"split", {"a,b;c", List{",", ";"}}, "['a', 'b', 'c']"},
      {"replace", {"aaa", "aa", "b"}, "'ba'"},
      {"replace", {"añ", "", "-"}, "'-a-ñ-'"},
      {"head", {Value(List{})}, "null"},
      {"tail", {Value(List{1, 2})}, "[2]"},
      {"range", {5, 0, -2}, "[5, 3, 1]"},
      {"range", {1, 0, 2}, "[]"},
      {"range", {kMax - 1, kMax}, "[9223372036854775806, 9223372036854775807]"},
      {"range", {0, 1, 0}, "ArgumentError"},
      {"range", {0, 1'000'000}, "MemoryPoolOutOfMemoryError"},
      {"range", {kMin, kMax}, "MemoryPoolOutOfMemoryError"},
  });
}

TEST(Functions, EntitiesAndPoints) {
  const Value origin = Call("point", {Map{{"x", 0}, {"y", 0}}});
  Check({
      {"labels", {NodeId{1}}, "['L']"},
      {"labels", {RelationshipId{1}}, "TypeError"},
      {"keys", {RelationshipId{1}}, "['k']"},
      {"endNode", {RelationshipId{1}}, "(#2)"},
      {"id", {NodeId{7}}, "7"},
      {"length", {Path{{NodeId{1}, NodeId{2}}, {RelationshipId{1}}}}, "1"},
      {"point", {Map{{"longitude", 190}, {"latitude", 1}}}, "point({x: -170.0, y: 1.0, crs: 'wgs-84'})"},
      {"point", {Map{{"longitude", 0}, {"latitude", 91}}}, "ArgumentError"},
      {"point", {Map{{"x", 1}, {"y", nullptr}}}, "null"},
      {"point.distance", {origin, Point{7203, 3, 4}}, "5.0"},
      {"point", {Map{{"X", 1}, {"y", 2}, {"height", 3}}}, "point({x: 1.0, y: 2.0, crs: 'cartesian'})"},
      {"point", {Map{{"x", 1}, {"y", "2"}}}, "ArgumentError"},
      {"point.withinBBox", {origin, origin, Point{7203, 3, 4}}, "true"},
      {"point.withinBBox", {origin, origin, Point{4326, 3, 4}}, "null"},
      {"point.withinBBox", {Point{4326, 179, 0}, Point{4326, 170, -1}, Point{4326, -170, 1}}, "true"},
      {"point.withinBBox", {Point{9157, 0, 0, 2}, Point{9157, 0, 0, 0}, Point{9157, 1, 1, 1}}, "false"},
      {"vector.similarity.cosine", {List{1, 2}, List{3, 4}}, "0.9919349551200867"},
      {"vector.similarity.cosine", {List{0, 0}, List{3, 4}}, "ArgumentError"},
      {"vector.similarity.euclidean", {List{1, 2.1}, List{3, 4}}, "0.11614400893449783"},
      {"vector.similarity.euclidean", {List{1, 2, 3}, List{3, 4}}, "ArgumentError"},
      {"[]", {origin, "crs"}, "TypeError"},
  });
  EXPECT_EQ(ReadField(origin, "crs", FixedContext()), Value("cartesian"));
}

TEST(Functions, TemporalValues) {
  const auto span = [](const char* text) { return Call("duration", {text}); };
  const Value before_spring = Call("datetime", {"2024-03-30T12:00[Europe/Oslo]"});
  Check({
      {"timestamp", {}, "86399005"},
      {"date", {}, "1970-01-01"},
      {"date", {Map{{"timezone", "+01:00"}}}, "1970-01-02"},
      {"date", {Map{{"year", 2020}, {"week", 53}, {"dayOfWeek", 7}}}, "2021-01-03"},
      {"date", {Map{{"year", 2023}, {"month", 2}, {"day", 29}}}, "ArgumentError"},
      {"date", {Map{{"year", 2023}, {"day", 1}}}, "ArgumentError"},
      {"date", {Map{{"year", 2023}, {"mnth", 1}}}, "ArgumentError"},
      {"date", {"soon"}, "SyntaxError"},
      {"date", {before_spring}, "2024-03-30"},
      {"datetime", {Map{{"epochMillis", -1}}}, "1969-12-31T23:59:59.999Z"},
      {"datetime", {Map{{"datetime", before_spring}, {"timezone", "Z"}}}, "2024-03-30T11:00:00Z"},
      {"time", {Map{{"hour", 9}, {"timezone", "-02:00"}}}, "09:00:00-02:00"},
      {"duration", {Map{{"days", 1.5}, {"minutes", -1}}}, "P1DT11H59M"},
      {"+", {Call("date", {"2024-01-31"}), span("P1M")}, "2024-02-29"},
      {"+", {before_spring, span("P1D")}, "2024-03-31T12:00:00+02:00[Europe/Oslo]"},
      {"+", {before_spring, span("PT24H")}, "2024-03-31T13:00:00+02:00[Europe/Oslo]"},
      {"+", {Date{}, Duration{kMax}}, "ArithmeticError"},
      {"-", {LocalTime{}, span("PT0.5S")}, "23:59:59.5"},
      {"*", {span("P1DT1S"), -2}, "P-2DT-2S"},
      {"/", {span("P1D"), 4}, "PT6H"},
      {"[]", {before_spring, "dayOfWeek"}, "6"},
      {"[]", {span("P14M"), "monthsOfYear"}, "2"},
      {"[]", {DateTime{-2, 500'000'000}, "epochSeconds"}, "-1"},
      {"[]", {Date{}, "hour"}, "TypeError"},
  });
}

TEST(Functions, ClocksComponentsAndTruncation) {
  const auto date = [](const char* text) { return Call("date", {text}); };
  const Value moment = Call("datetime", {"2020-02-29T12:31:14.645876123[Europe/Oslo]"});
  Check({
      {"datetime.statement", {"+01:00"}, "1970-01-02T00:59:59.005+01:00"},
      {"localtime.transaction", {}, "00:01:00.007"},
      {"date.realtime", {"Mars/Olympus"}, "SyntaxError"},
      {"datetime.fromepoch", {1, 5}, "1970-01-01T00:00:01.000000005Z"},
      {"datetime.fromepoch", {kMax, 0}, "ArgumentError"},
      {"datetime.fromepochmillis", {-1}, "1969-12-31T23:59:59.999Z"},
      {"date", {Map{{"date", moment}, {"year", 2021}}}, "2021-02-28"},
      {"date", {Map{{"date", date("2020-01-31")}, {"quarter", 2}}}, "2020-04-30"},
      {"date", {Map{{"year", 2020}, {"month", 1}, {"week", 1}}}, "TypeError"},
      {"date", {"2021-W53"}, "ArgumentError"},
      {"time", {"12:00[Europe/Oslo]"}, "ArgumentError"},
      {"datetime", {Map{{"year", 2020}, {"hour", 1}}}, "ArgumentError"},
      {"datetime", {date("2020-01-01")}, "TypeError"},
      {"date.truncate", {"weekYear", moment}, "2019-12-30"},
      {"date.truncate", {"quarter", moment, Map{{"day", 5}}}, "2020-01-05"},
      {"date.truncate", {"hour", moment}, "TypeError"},
      {"date.truncate", {"fortnight", moment}, "ExecutionFailed"},
      {"datetime.truncate", {"hour", moment, Map{{"timezone", "Z"}}}, "2020-02-29T12:00:00Z"},
      {"time.truncate", {"millisecond", moment, Map{{"nanosecond", 2}}}, "12:31:14.645000002+01:00"},
  });
}

TEST(Functions, Durations) {
  const Value midnight = Call("datetime", {"2017-10-29T00:00[Europe/Stockholm]"});
  const Value next_day = Call("date", {"2017-10-30"});
  Check({
      {"duration", {Map{{"months", 0.1}}}, "P3DT1H2M54.599999999S"},
      {"duration", {Map{{"years", kMax}}}, "ArgumentError"},
      {"duration.between", {midnight, next_day}, "P1D"},
      {"duration.between", {next_day, Call("localdatetime", {"2016-08-31T06:00"})}, "P-1Y-1M-29DT-18H"},
      {"duration.inSeconds", {midnight, next_day}, "PT25H"},
      {"duration.inSeconds", {LocalTime{}, Time{0, 3600}}, "PT0S"},
      {"duration.inDays", {Date{}, next_day}, "P17469D"},
      {"duration.inMonths", {next_day, Date{}}, "P-47Y-9M"},
      {"duration.inMonths", {LocalTime{}, LocalTime{}}, "TypeError"},
  });
}

TEST(Functions, RegularExpressionsAreJavas) {
  Check({
      {"=~", {"ab12", R"(^(?=.*\d)(?!.*_)\w++$)"}, "true"},
      {"=~", {"abab", R"((?<pair>..)\k<pair>)"}, "true"},
      {"=~", {"aA", R"((?i)(a)\1)"}, "true"},
      {"=~", {"É", "(?i)é"}, "false"},
      {"=~", {"aB", "((?i)A)b"}, "false"},
      {"=~", {"\r", "."}, "false"},
      {"=~", {"a\r\nb", R"((?ms)a$.*^b)"}, "true"},
      {"=~", {"a\n", R"(a$\n)"}, "true"},
      {"=~", {"b", "[a-z&&[^aeiou]]"}, "true"},
      {"=~", {"e", "[a-z&&[^aeiou]]"}, "false"},
      {"=~", {"b", "[[:alpha:]]"}, "false"},
      {"=~", {"é", R"(\p{Alpha})"}, "false"},
      {"=~", {"éé", R"(\b\p{IsAlphabetic}(?U)\w\b)"}, "true"},
      {"=~", {"a.*🌳", R"((?x) \x61 \Q.*\E \uD83C\uDF33 # A tree.)"}, "true"},
      {"=~", {"a", "a**"}, "SemanticError"},
      {"=~", {"a", R"(\y)"}, "SemanticError"},
      {"=~", {"a", std::string(100'000, '[')}, "SemanticError"},
      {"=~", {std::string(60, 'a') + "cb", "(a+)+b"}, "false"},
      {"=~", {std::string(60, 'a') + "cb", "(?=a)(a+)+b"}, "ArgumentError"},
  });
}

TEST(Functions, OperandsGoTogetherOrNot) {
  using namespace kinds;
  EXPECT_EQ(KindsOfOperation("+", kInteger, kNumber | kString), kNumber | kString);
  EXPECT_EQ(KindsOfOperation("-", KindBit(ValueKind::kDate), kAny), KindBit(ValueKind::kDate));
  EXPECT_EQ(KindsOfOperation("+", kString, kBoolean), 0U);
  EXPECT_EQ(KindsOfOperation("*", kDuration, kDuration), 0U);
  EXPECT_EQ(KindsOfOperation("||", kString, kList), 0U);
  EXPECT_EQ(KindsOfOperation("IN", kString, kList), kAny);
}

TEST(Manual, AgreesWithTheFunctions) {
  for (const Function* function : AllFunctions()) {
    if (function->notation != Notation::kCall) continue;
    std::size_t fewest = kAnyArity;
    std::size_t most = 0;
    for (const ManualEntry& entry : Manual()) {
      if (entry.name != function->name) continue;
      const auto required = std::ranges::count(entry.arguments, "", &ManualArgument::default_value);
      fewest = std::min(fewest, static_cast<std::size_t>(required));
      most = std::max(most, entry.arguments.size());
    }
    EXPECT_EQ(fewest, function->min_arguments) << function->name;
    EXPECT_EQ(most, function->max_arguments) << function->name;
  }
  // The binder deals with these itself.
  const std::set<std::string_view> special = {"all",        "any",  "coalesce", "exists", "file",
                                              "linenumber", "none", "reduce",   "single", "valueType"};
  for (const ManualEntry& entry : Manual()) {
    EXPECT_TRUE(entry.is_aggregating || special.contains(entry.name) || FindFunction(entry.name) != nullptr)
        << entry.name;
  }
}

TEST(Manual, SpellsSignatures) {
  const ManualEntry& entry = *std::ranges::find(Manual(), "left", &ManualEntry::name);
  EXPECT_EQ(entry.signature, "left(original :: STRING, length :: INTEGER) :: STRING");
  EXPECT_EQ(entry.arguments.at(1).name, "length");
  EXPECT_EQ(entry.arguments.at(1).type, "INTEGER");
}

TEST(Functions, RandomValuesDiffer) {
  std::set<std::string> seen;
  for (int i = 0; i < 100; ++i) {
    const double number = Call("rand", {}).AsFloat();
    const std::string uuid(Call("randomUUID", {}).AsString());
    EXPECT_TRUE(number >= 0 && number < 1);
    EXPECT_TRUE(uuid.size() == 36 && uuid[14] == '4') << uuid;
    seen.insert({uuid, Value(number).ToString()});
  }
  EXPECT_EQ(seen.size(), 200U);
}

TEST(Functions, GiveWhatTheirSignaturesSayOrThrow) {
  const List samples = {nullptr, true,   kMin,  kMax,      0,      1e308,      "",
                        "a",     List{}, Map{}, NodeId{1}, Date{}, DateTime{}, Duration{kMin, kMax, kMin}};
  for (const Function* function : AllFunctions()) {
    ASSERT_EQ(FindFunction(function->name), function);
    std::size_t combinations = 1;
    for (std::size_t i = 0; i < function->min_arguments; ++i) combinations *= samples.size();
    for (std::size_t combination = 0; combination < combinations; ++combination) {
      List arguments;
      for (std::size_t rest = combination; arguments.size() < function->min_arguments; rest /= samples.size()) {
        arguments.push_back(samples[rest % samples.size()]);
      }
      try {
        const Value result = function->call(arguments, FixedContext());
        EXPECT_TRUE(result.IsNull() || (KindBit(result.Kind()) & function->signature.result) != 0) << function->name;
      } catch (const Error& error) {
        EXPECT_NE(error.Code(), ErrorCode::kInternal) << function->name;
      }
    }
  }
}

}  // namespace
}  // namespace hedgerow::functions
