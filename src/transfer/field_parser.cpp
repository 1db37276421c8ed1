#include "transfer/field_parser.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/date_text.h"
#include "transfer/input_error.h"
#include "transfer/number_text.h"
#include "transfer/point_text.h"
#include "transfer/typed_json.h"
#include "value/calendar.h"
#include "value/json.h"
#include "value/temporal_text.h"

namespace hedgerow::transfer {
namespace {

template <class T>
Value OrNull(const std::optional<T>& parsed) {
  return parsed ? Value(*parsed) : Value();
}

Value ParseBoolean(std::string_view text) {
  if (IsAnyWord(text, {"true", "t", "yes", "y", "on", "1", "wahr", "vrai", "verdadero", "vero", "waar"})) return true;
  if (IsAnyWord(text, {"false", "f", "no", "n", "off", "0", "falsch", "faux", "falso", "onwaar"})) return false;
  return {};
}

bool IsAmbiguousDate(std::string_view text) {
  const Value day_first = ParseWrittenDate(text, DateOrder::kDayFirst);
  const Value month_first = ParseWrittenDate(text, DateOrder::kMonthFirst);
  return !day_first.IsNull() && !month_first.IsNull() && day_first != month_first;
}

Value ParseAnyDate(std::string_view text, std::optional<DateOrder> order) {
  if (order) return ParseWrittenDate(text, *order);
  if (IsAmbiguousDate(text)) return {};
  const Value day_first = ParseWrittenDate(text, DateOrder::kDayFirst);
  return day_first.IsNull() ? ParseWrittenDate(text, DateOrder::kMonthFirst) : day_first;
}

/// Falls back on the rarer forms of ISO 8601, such as week dates.
Value ParseAnyDateOrIso(std::string_view text, const Column& column) {
  Value written = ParseAnyDate(text, column.date_order);
  if (!written.IsNull()) return written;
  if (const std::optional<Date> date = value::ParseDate(text)) return *date;
  if (const std::optional<LocalDateTime> local = value::ParseLocalDateTime(text)) return *local;
  return OrNull(value::ParseDateTime(text));
}

/// Adds midnight or the column's zone where the type needs them, and drops nothing but a midnight.
Value ParseDateAs(std::string_view text, const Column& column) {
  Value written = ParseAnyDateOrIso(text, column);
  if (written.IsNull() || column.type == FieldType::kTemporal) return written;
  if (written.Is(ValueKind::kDateTime)) return column.type == FieldType::kDateTime ? written : Value();
  const LocalDateTime local =
      written.Is(ValueKind::kDate) ? value::Combine(written.AsDate(), {}) : written.AsLocalDateTime();
  if (column.type == FieldType::kDate) return value::TimeOf(local).nanoseconds == 0 ? value::DateOf(local) : Value();
  if (column.type == FieldType::kLocalDateTime) return local;
  if (column.zone.empty()) return DateTime{local.seconds, local.nanoseconds};
  const bool is_named = IsLetter(column.zone.front()) && column.zone != "Z";
  return OrNull(value::ParseDateTime(value::Format(local) + (is_named ? "[" + column.zone + "]" : column.zone)));
}

Value ParseTimeAs(std::string_view text, const Column& column) {
  std::optional<LocalTime> local = ParseWrittenTime(text);
  if (!local) local = value::ParseLocalTime(text);
  if (column.type == FieldType::kLocalTime) return OrNull(local);
  return OrNull(local ? value::ParseTime(value::Format(*local) + column.zone) : value::ParseTime(text));
}

Value ParseJson(std::string_view text, FieldType type) {
  try {
    return type == FieldType::kTypedJson ? FromTypedJson(text) : value::FromJson(text);
  } catch (const Error&) {
    return {};
  }
}

Value ParseScalar(std::string_view text, const Column& column) {
  if (column.type != FieldType::kString) text = Trim(text);
  switch (column.type) {
    case FieldType::kString:
      return text;
    case FieldType::kInteger:
    case FieldType::kFloat: {
      const std::optional<Number> number = ParseNumber(text, column.decimal_mark);
      if (!number) return {};
      return column.type == FieldType::kFloat ? Value(number->real) : OrNull(number->integer);
    }
    case FieldType::kBoolean:
      return ParseBoolean(text);
    case FieldType::kDate:
    case FieldType::kLocalDateTime:
    case FieldType::kDateTime:
    case FieldType::kTemporal:
      return ParseDateAs(text, column);
    case FieldType::kLocalTime:
    case FieldType::kTime:
      return ParseTimeAs(text, column);
    case FieldType::kDuration:
      return OrNull(value::ParseDuration(text));
    case FieldType::kPoint:
      return OrNull(ParsePoint(text, column.crs));
    case FieldType::kJson:
    case FieldType::kTypedJson:
      return ParseJson(text, column.type);
  }
  return {};
}

std::string_view Expectation(FieldType type) {
  switch (type) {
    case FieldType::kString:
      return "text";
    case FieldType::kInteger:
      return "an integer";
    case FieldType::kFloat:
      return "a number that a 64-bit float can hold";
    case FieldType::kBoolean:
      return "true or false";
    case FieldType::kDate:
    case FieldType::kTemporal:
      return "a date such as 2025-01-31";
    case FieldType::kLocalTime:
      return "a time such as 14:30:00";
    case FieldType::kTime:
      return "a time such as 14:30:00+01:00";
    case FieldType::kLocalDateTime:
      return "a date and time such as 2025-01-31T14:30:00";
    case FieldType::kDateTime:
      return "a date and time such as 2025-01-31T14:30:00+01:00";
    case FieldType::kDuration:
      return "a duration such as P1DT12H";
    case FieldType::kPoint:
      return "a point such as {x: 1, y: 2} or {latitude: 59.9, longitude: 10.7}";
    case FieldType::kJson:
      return "a JSON value";
    case FieldType::kTypedJson:
      return R"(a typed JSON value such as {"$type": "date", "_value": "2025-01-31"})";
  }
  return {};
}

std::string ExplainBadScalar(std::string_view text, const Column& column) {
  if (column.type == FieldType::kInteger) {
    const std::optional<Number> number = ParseNumber(Trim(text), column.decimal_mark);
    if (number && number->written_as_integer) return Excerpt(text) + " is too large for a 64-bit integer";
  }
  if (IsDated(column.type) && !column.date_order && IsAmbiguousDate(Trim(text))) {
    return Excerpt(text) +
           " is ambiguous: the day or the month may come first; pass --date-order dmy or --date-order mdy";
  }
  return fmt::format("{} is not {}", Excerpt(text), Expectation(column.type));
}

/// Whether a field that could not be read stands for no value.
bool IsAbsent(std::string_view text, const Column& column) {
  text = Trim(text);
  return text.empty() || (column.origin == TypeOrigin::kInferred && IsMissingMarker(text));
}

template <class T, class Parse>
std::size_t Convert(const Column& column, Cells& cells, std::vector<T>& converted, const Parse& parse) {
  const std::size_t rows = cells.texts.size();
  converted.resize(rows);
  const std::string_view* texts = cells.texts.data();
  std::uint8_t* present = cells.present.data();
  T* out = converted.data();
  for (std::size_t row = 0; row < rows; ++row) {
    present[row] = texts[row].data() != nullptr && parse(texts[row], out[row]);
    if (present[row] != 0) continue;
    if (!IsAbsent(texts[row], column)) return row;
    out[row] = T();
  }
  return rows;
}

}  // namespace

Value ParseField(std::string_view text, const Column& column, char array_delimiter) {
  if (!column.is_array) return ParseScalar(text, column);
  List list;
  if (text.empty()) return list;
  std::string element;
  ForEachPiece(text, array_delimiter, [&](std::string_view piece) {
    element.append(piece);
    if (column.escapes_delimiter && piece.ends_with('\\') && piece.end() != text.end()) {
      element.back() = array_delimiter;
      return;
    }
    list.push_back(ParseScalar(element, column));
    element.clear();
  });
  const bool is_whole = std::none_of(list.begin(), list.end(), [](const Value& each) { return each.IsNull(); });
  return is_whole ? Value(std::move(list)) : Value();
}

std::string ExplainBadField(std::string_view text, const Column& column, char array_delimiter) {
  if (!column.is_array) return ExplainBadScalar(text, column);
  std::string cause;
  ForEachPiece(text, array_delimiter, [&](std::string_view piece) {
    if (cause.empty() && ParseScalar(piece, column).IsNull()) cause = ExplainBadScalar(piece, column);
  });
  return fmt::format("{}; the list is split at '{}' (--array-delimiter)", cause, array_delimiter);
}

bool IsMissingMarker(std::string_view text) {
  return IsAnyWord(text, {"n/a", "na", "#n/a", "null", "none", "\\n", "-"});
}

std::size_t ConvertCells(const Column& column, char array_delimiter, Cells& cells) {
  cells.present.resize(cells.texts.size());
  switch (column.Form()) {
    case CellForm::kInteger:
      return Convert(column, cells, cells.integers, [&](std::string_view text, std::int64_t& out) {
        if (ParseShortInteger(text, out)) return true;
        const std::optional<Number> number = ParseNumber(Trim(text), column.decimal_mark);
        if (number && number->integer) out = *number->integer;
        return number && number->integer;
      });
    case CellForm::kFloat:
      return Convert(column, cells, cells.floats, [&](std::string_view text, double& out) {
        const std::optional<Number> number = ParseNumber(Trim(text), column.decimal_mark);
        if (number) out = number->real;
        return number.has_value();
      });
    case CellForm::kValue:
      return Convert(column, cells, cells.values, [&](std::string_view text, Value& out) {
        out = ParseField(text, column, array_delimiter);
        return !out.IsNull();
      });
    case CellForm::kText:
    case CellForm::kNone:
      break;
  }
  const bool may_be_empty = column.role == Role::kProperty;
  std::transform(cells.texts.begin(), cells.texts.end(), cells.present.begin(),
                 [&](std::string_view text) { return may_be_empty ? text.data() != nullptr : !text.empty(); });
  return cells.texts.size();
}

}  // namespace hedgerow::transfer
