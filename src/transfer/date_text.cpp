#include "transfer/date_text.h"

#include <array>

#include "transfer/ascii.h"
#include "value/calendar.h"
#include "value/temporal_text.h"

namespace hedgerow::transfer {
namespace {

// Each Take function removes what it reads from `text`, which is of no further use if it fails.

std::optional<int> TakeNumber(std::string_view& text, std::size_t fewest_digits, std::size_t most_digits) {
  int number = 0;
  std::size_t digits = 0;
  for (; digits < text.size() && IsDigit(text[digits]); ++digits) {
    if (digits == most_digits) return std::nullopt;
    number = (number * 10) + (text[digits] - '0');
  }
  if (digits < fewest_digits) return std::nullopt;
  text.remove_prefix(digits);
  return number;
}

std::string_view LeadingLetters(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size() && IsLetter(text[length])) ++length;
  return text.substr(0, length);
}

std::optional<int> TakeMonthName(std::string_view& text) {
  static constexpr std::array<std::string_view, 12> kMonths{"january",   "february", "march",    "april",
                                                            "may",       "june",     "july",     "august",
                                                            "september", "october",  "november", "december"};
  const std::string_view word = LeadingLetters(text);
  if (word.size() < 3 || word.size() == text.size() || IsDigit(text[word.size()])) return std::nullopt;
  for (std::size_t i = 0; i < kMonths.size(); ++i) {
    if (!SameWord(word, kMonths[i].substr(0, word.size()))) continue;
    text.remove_prefix(word.size());
    return static_cast<int>(i) + 1;
  }
  return std::nullopt;
}

struct DatePart {
  int number = 0;
  bool is_year = false;
  bool is_month_name = false;
};

std::optional<DatePart> TakeDatePart(std::string_view& text) {
  if (const std::optional<int> month = TakeMonthName(text)) return DatePart{*month, false, true};
  if (const std::optional<int> year = TakeNumber(text, 4, 4)) return DatePart{*year, true, false};
  const std::optional<int> number = TakeNumber(text, 1, 2);
  if (!number) return std::nullopt;
  if (IsAnyWord(LeadingLetters(text), {"st", "nd", "rd", "th"})) text.remove_prefix(2);
  return DatePart{*number};
}

std::optional<Date> TakeDate(std::string_view& text, DateOrder order) {
  std::array<DatePart, 3> parts;
  std::array<std::string_view, 2> gaps;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::optional<DatePart> part = TakeDatePart(text);
    if (!part) return std::nullopt;
    parts[i] = *part;
    if (i == gaps.size()) break;
    gaps[i] = text.substr(0, text.find_first_not_of("-/., "));
    if (gaps[i].empty() || gaps[i].size() > 2) return std::nullopt;
    text.remove_prefix(gaps[i].size());
  }
  const auto& [first, second, third] = parts;
  const bool has_name = first.is_month_name || second.is_month_name;
  if (!has_name && (gaps[0] != gaps[1] || gaps[0].find_first_of("-/.") != 0)) return std::nullopt;
  if (second.is_year || third.is_month_name || first.is_year == third.is_year ||
      (first.is_month_name && second.is_month_name))
    return std::nullopt;
  if (first.is_year) return value::CalendarDate(first.number, second.number, third.number);
  const bool month_first = has_name ? first.is_month_name : order == DateOrder::kMonthFirst;
  return month_first ? value::CalendarDate(third.number, first.number, second.number)
                     : value::CalendarDate(third.number, second.number, first.number);
}

std::int64_t TakeNanoseconds(std::string_view& text) {
  std::int64_t nanoseconds = 0;
  for (std::int64_t unit = value::kNanosPerSecond / 10; unit > 0 && !text.empty() && IsDigit(text.front());
       unit /= 10) {
    nanoseconds += (text.front() - '0') * unit;
    text.remove_prefix(1);
  }
  return nanoseconds;
}

std::optional<LocalTime> TakeTime(std::string_view& text) {
  std::optional<int> hour = TakeNumber(text, 1, 2);
  const std::optional<int> minute = Consume(text, ":") ? TakeNumber(text, 2, 2) : std::nullopt;
  const bool has_second = Consume(text, ":");
  const std::optional<int> second = has_second ? TakeNumber(text, 2, 2) : 0;
  if (!hour || !minute || !second || *hour > 23 || *minute > 59 || *second > 59) return std::nullopt;
  const std::int64_t nanoseconds = has_second && (Consume(text, ".") || Consume(text, ",")) ? TakeNanoseconds(text) : 0;
  if (!Consume(text, " ")) Consume(text, "\u202F");
  if (const std::string_view half = LeadingLetters(text); IsAnyWord(half, {"am", "pm"})) {
    if (*hour == 0 || *hour > 12) return std::nullopt;
    hour = (*hour % 12) + (SameWord(half, "pm") ? 12 : 0);
    text.remove_prefix(half.size());
  }
  return LocalTime{((((*hour * 60) + *minute) * 60 + *second) * value::kNanosPerSecond) + nanoseconds};
}

}  // namespace

Value ParseWrittenDate(std::string_view text, DateOrder order) {
  constexpr std::size_t kShortest = 8;
  const std::optional<Date> date = text.size() >= kShortest ? TakeDate(text, order) : std::nullopt;
  if (!date) return {};
  if (text.empty()) return *date;
  if (!Consume(text, "T") && !Consume(text, " ") && !Consume(text, ", ")) return {};
  const std::optional<LocalTime> time = TakeTime(text);
  if (!time) return {};
  const LocalDateTime local = value::Combine(*date, *time);
  text = Trim(text);
  if (text.empty()) return local;
  if (IsAnyWord(text, {"z", "utc", "gmt"})) return DateTime{local.seconds, local.nanoseconds};
  if (text.find_first_of("Z+-[") != 0) return {};
  const std::optional<DateTime> zoned = value::ParseDateTime(value::Format(local).append(text));
  return zoned ? Value(*zoned) : Value();
}

std::optional<LocalTime> ParseWrittenTime(std::string_view text) {
  const std::optional<LocalTime> time = TakeTime(text);
  return text.empty() ? time : std::nullopt;
}

}  // namespace hedgerow::transfer
