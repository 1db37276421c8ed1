#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "hedgerow/error.h"
#include "value/calendar.h"
#include "value/compare.h"
#include "value/element_id.h"
#include "value/json.h"
#include "value/literal.h"
#include "value/temporal_text.h"

namespace hedgerow::value {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr std::int64_t kMax = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t kMin = std::numeric_limits<std::int64_t>::min();

std::int64_t Any(std::int64_t first, std::int64_t last) { return *rc::gen::resize(100, rc::gen::inRange(first, last)); }

/// Drawn from few values, so that equivalent ones meet often.
Value SmallValue(int depth = 2) {
  static const List kScalars = {nullptr,
                                true,
                                false,
                                0,
                                0.0,
                                -0.0,
                                1,
                                1.0,
                                1.5,
                                kNan,
                                kMax,
                                0x1p63,
                                kMax - 1,
                                "",
                                "a",
                                NodeId{1},
                                Node{NodeId{1}},
                                RelationshipId{1},
                                Date{1},
                                Time{0, 0},
                                Time{kNanosPerSecond, 1},
                                Duration{0, 1},
                                Duration{0, 0, 86400},
                                Point{7203, 0.0, 1},
                                Point{7203, -0.0, 1}};
  const std::int64_t choice = Any(0, depth > 0 ? 4 : 2);
  if (choice < 2) return *rc::gen::elementOf(kScalars);
  if (choice == 2) return Map{{Any(0, 2) == 0 ? "a" : "b", SmallValue(depth - 1)}};
  List list(static_cast<std::size_t>(Any(0, 3)));
  for (Value& element : list) element = SmallValue(depth - 1);
  return list;
}

TEST(Compare, FollowsThreeValuedLogic) {
  using enum Comparison;
  const std::vector<std::tuple<Value, Comparison, Value, std::optional<bool>>> cases = {
      {1, kEqual, 1.0, true},
      {kMax, kEqual, 0x1p63, false},
      {kMax, kLess, 0x1p63, true},
      {(std::int64_t{1} << 53) + 1, kGreater, 0x1p53, true},
      {-1, kGreater, -1.5, true},
      {kNan, kEqual, kNan, false},
      {kNan, kNotEqual, kNan, true},
      {kNan, kGreaterOrEqual, 1, false},
      {kNan, kLess, "a", std::nullopt},
      {nullptr, kEqual, nullptr, std::nullopt},
      {1, kEqual, "1", false},
      {1, kLess, "1", std::nullopt},
      {"z", kLess, "é", true},
      {List{1, nullptr}, kEqual, List{1, 2}, std::nullopt},
      {List{nullptr, 1}, kEqual, List{1, 2}, false},
      {List{1, nullptr}, kGreater, List{1}, true},
      {List{1, nullptr}, kLess, List{1, 2}, std::nullopt},
      {Map{{"a", nullptr}}, kEqual, Map{{"b", nullptr}}, false},
      {Duration{0, 1}, kLess, Duration{0, 2}, std::nullopt},
      {Duration{0, 1}, kLessOrEqual, Duration{0, 1}, true},
      {DateTime{0, 0, 0}, kEqual, DateTime{0, 0, 3600}, false},
  };
  for (const auto& [left, comparison, right, expected] : cases) {
    EXPECT_EQ(Compare(comparison, left, right), expected) << left << " and " << right;
    EXPECT_EQ(Compare(Mirror(comparison), right, left), expected) << right << " and " << left;
  }
}

TEST(Order, RanksKindsAsNeo4jDoes) {
  const List ascending = {Map{},
                          NodeId{},
                          RelationshipId{},
                          List{},
                          Path{},
                          Point{},
                          DateTime{},
                          LocalDateTime{},
                          Date{},
                          Time{},
                          LocalTime{},
                          Duration{},
                          "",
                          false,
                          true,
                          -kInfinity,
                          kMin,
                          0.5,
                          1,
                          kInfinity,
                          kNan,
                          nullptr};
  for (std::size_t i = 1; i < ascending.size(); ++i)
    EXPECT_TRUE(Order(ascending[i - 1], ascending[i]) < 0) << ascending[i];
}

RC_GTEST_PROP(Order, IsTotalAndAgreesWithHashAndEquality, ()) {
  List values(12);
  for (Value& each : values) each = SmallValue();
  for (const Value& a : values) {
    for (const Value& b : values) {
      RC_ASSERT((Order(a, b) < 0) == (Order(b, a) > 0));
      RC_ASSERT(!Equivalent(a, b) || Hash(a) == Hash(b));
      RC_ASSERT(!Compare(Comparison::kEqual, a, b).value_or(false) || Equivalent(a, b));
      const bool is_transitive = std::ranges::all_of(
          values, [&](const Value& c) { return Order(a, b) > 0 || Order(b, c) > 0 || Order(a, c) <= 0; });
      RC_ASSERT(is_transitive);
    }
  }
}

TEST(Text, ShowsValuesAsCypherAndJson) {
  const Node node{NodeId{1}, {"A", "b c"}, {{"k", 1}}};
  const Relationship relationship{RelationshipId{2}, "T", NodeId{3}, NodeId{1}};
  const std::vector<std::tuple<Value, std::string, std::string>> cases = {
      {List{nullptr, true, kMin}, "[null, true, -9223372036854775808]", "[null,true,-9223372036854775808]"},
      {List{1.0, -0.0, 0.001, 1e-4, 9999999.5, 1e7, 1.5e300}, "[1.0, -0.0, 0.001, 1.0E-4, 9999999.5, 1.0E7, 1.5E300]",
       "[1.0,-0.0,0.001,1.0E-4,9999999.5,1.0E7,1.5E300]"},
      {List{kNan, -kInfinity}, "[NaN, -Infinity]", R"(["NaN","-Infinity"])"},
      {"'\"\\\n\x01é", R"('\'"\\\n\u0001é')", R"("'\"\\\n\u0001é")"},
      {Map{{"a`", 1}, {"b", Date{0}}}, "{`a```: 1, b: 1970-01-01}", R"({"a`":1,"b":"1970-01-01"})"},
      {Bytes{std::byte{255}}, "0xff", R"("/w==")"},
      {Point{7203, 1, 2}, "point({x: 1.0, y: 2.0, crs: 'cartesian'})", "\"SRID=7203;POINT(1.0 2.0)\""},
      {node, "(:A:`b c` {k: 1})", R"({"elementId":"4:hedgerow:1","labels":["A","b c"],"properties":{"k":1}})"},
      {Path{{Node{NodeId{1}}, Node{NodeId{3}}}, {relationship}}, "<()<-[:T]-()>",
       R"([{"elementId":"4:hedgerow:1","labels":[],"properties":{}},{"elementId":"5:hedgerow:2",)"
       R"("startNodeElementId":"4:hedgerow:3","endNodeElementId":"4:hedgerow:1","type":"T","properties":{}},)"
       R"({"elementId":"4:hedgerow:3","labels":[],"properties":{}}])"},
  };
  for (const auto& [value, text, json] : cases) {
    EXPECT_EQ(value.ToString(), text);
    EXPECT_EQ(ToJson(value), json);
  }
  EXPECT_EQ(ToLiteral(List{Date{0}, Duration{}}), "[date('1970-01-01'), duration('PT0S')]");
  EXPECT_THROW((void)ToLiteral(node), Error);
}

TEST(Json, RefusesWhatItCannotReadExactly) {
  for (const char* text :
       {"", "text", "[1,]", "1 2", "9223372036854775808", "-9223372036854775809", "1e999", "\"\xff\""}) {
    EXPECT_THROW((void)FromJson(text), Error) << text;
  }
}

RC_GTEST_PROP(Json, RoundTrips, ()) {
  const auto number = std::bit_cast<double>(*rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()));
  const auto text = *rc::gen::container<std::string>(rc::gen::inRange<char>(0, 127));
  const Value value =
      Map{{text, List{std::isfinite(number) ? number : 1.0, Any(kMin / 2, kMax / 2), text, nullptr, true}}};
  RC_ASSERT(FromJson(ToJson(value)) == value);
}

TEST(ElementId, ReadsBackOnlyItsOwnText) {
  EXPECT_EQ(ParseElementId(EntityKind::kNode, ElementId(NodeId{7})), 7U);
  EXPECT_FALSE(ParseElementId(EntityKind::kRelationship, ElementId(NodeId{7})));
  EXPECT_FALSE(ParseElementId(EntityKind::kNode, ElementId(NodeId{7}) + "x"));
}

template <class T>
std::string Reformat(const std::optional<T>& parsed) {
  return parsed ? Format(*parsed) : "invalid";
}

TEST(TemporalText, ReadsIso8601) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {Reformat(ParseDate("20240229")), "2024-02-29"},
      {Reformat(ParseDate("2020-W53-7")), "2021-01-03"},
      {Reformat(ParseDate("2024-Q2-32")), "2024-05-02"},
      {Reformat(ParseDate("2024-366")), "2024-12-31"},
      {Reformat(ParseDate("-44-03")), "-0044-03-01"},
      {Reformat(ParseDate("2023-02-29")), "invalid"},
      {Reformat(ParseDate("2015-1")), "invalid"},
      {Reformat(ParseDate("2021-W53")), "invalid"},
      {Reformat(ParseDate("2024-01-01 ")), "invalid"},
      {Reformat(ParseLocalTime("081502,50")), "08:15:02.5"},
      {Reformat(ParseLocalTime("24:00")), "invalid"},
      {Reformat(ParseTime("08-0330")), "08:00:00-03:30"},
      {Reformat(ParseTime("08:00+19:00")), "invalid"},
      {Reformat(ParseLocalDateTime("1969-12-31T23:59")), "1969-12-31T23:59:00"},
      {Reformat(ParseDateTime("2024-06-01")), "2024-06-01T00:00:00Z"},
      {Reformat(ParseDateTime("2024-03-31T02:30[Europe/Oslo]")), "2024-03-31T03:30:00+02:00[Europe/Oslo]"},
      {Reformat(ParseDateTime("2024-10-27T02:30[Europe/Oslo]")), "2024-10-27T02:30:00+02:00[Europe/Oslo]"},
      {Reformat(ParseDateTime("2024-10-27T02:30+01:00[Europe/Oslo]")), "2024-10-27T02:30:00+01:00[Europe/Oslo]"},
      {Reformat(ParseDateTime("2024-06-01T12:00+05:00[Europe/Oslo]")), "invalid"},
      {Reformat(ParseDateTime("2024-06-01T12:00[Europe/../UTC]")), "invalid"},
      {Reformat(ParseDateTime("2024-01-01T12:00[america/new york]")), "2024-01-01T12:00:00-05:00[America/New_York]"},
      {Reformat(ParseDateTime("2024-01-01T12:00[GMT+0130]")), "2024-01-01T12:00:00+01:30[GMT+01:30]"},
      {Reformat(ParseDateTime("1850-01-01T12:00[Europe/Oslo]")), "1850-01-01T12:00:00+00:53:28[Europe/Oslo]"},
      {Reformat(ParseDateTime("1930-07-01T12:00[Europe/Amsterdam]")), "1930-07-01T12:00:00+01:00[Europe/Amsterdam]"},
      {Reformat(ParseDateTime("+999999999-07-01T12[Europe/Oslo]")), "+999999999-07-01T12:00:00+02:00[Europe/Oslo]"},
      {Reformat(ParseDuration("P1Y2.5W")), "P1Y17DT12H"},
      {Reformat(ParseDuration("P1.5Y2W")), "invalid"},
      {Reformat(ParseDuration("P0.5M")), "P15DT5H14M33S"},
      {Reformat(ParseDuration("-PT1M0.25S")), "PT-1M-0.25S"},
      {Reformat(ParseDuration("P0001-02-03T04:05:06")), "P1Y2M3DT4H5M6S"},
      {Reformat(ParseDuration("P")), "invalid"},
      {Reformat(ParseDuration("P1D1Y")), "invalid"},
      {Reformat(ParseDuration("P9223372036854775807Y")), "invalid"},
  };
  for (std::size_t i = 0; i < cases.size(); ++i) EXPECT_EQ(cases[i].first, cases[i].second) << "case " << i;
}

RC_GTEST_PROP(TemporalText, RoundTrips, ()) {
  const Date date{Any(-365'000'000'000, 365'000'000'000) >> Any(0, 30)};
  RC_ASSERT(DaysFromCivil(CivilFromDays(date.days)) == date.days);
  const WeekDate week = WeekDateFromDays(date.days);
  RC_ASSERT(Reformat(DateInWeek(week.year, week.week, week.day)) == Format(date));
  const LocalDateTime local = Combine(date, {Any(0, kNanosPerDay)});
  for (const Zone& zone : {Zone{"America/St_Johns"}, Zone{{}, static_cast<std::int32_t>(Any(-64800, 64800))}}) {
    const DateTime time = AtInstant(local.seconds, local.nanoseconds, zone);
    RC_ASSERT(Value(ParseDateTime(Format(time)).value()) == Value(time));
  }
  const auto part = [] { return *rc::gen::arbitrary<std::int64_t>(); };
  const Duration duration{part(), part(), part(), local.nanoseconds};
  RC_ASSERT(Value(ParseDuration(Format(duration)).value()) == Value(duration));
}

}  // namespace
}  // namespace hedgerow::value
