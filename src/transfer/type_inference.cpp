#include "transfer/type_inference.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/date_text.h"
#include "transfer/field_parser.h"
#include "transfer/input_error.h"
#include "transfer/number_text.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kDigitsOfDouble = 15;

/// Whether storing this number as one would lose something of how it is written.
bool IsCode(std::string_view text, const Number& number) {
  constexpr std::size_t kShortestPhoneNumber = 8;
  if (number.written_as_integer && !number.integer) return true;
  if (number.written_as_integer && text.starts_with('+') && text.size() >= kShortestPhoneNumber) return true;
  if (!Consume(text, "-")) Consume(text, "+");
  return text.size() > 1 && text[0] == '0' && IsDigit(text[1]);
}

bool IsDecoratedNumber(std::string_view text) {
  constexpr std::size_t kLongestUnit = 4;
  const auto first = std::find_if(text.begin(), text.end(), [](char c) { return IsDigit(c) || IsLetter(c); });
  if (first == text.end() || !IsDigit(*first)) return false;
  const auto last = std::find_if(text.rbegin(), text.rend(), IsDigit).base();
  const std::string_view digits(first, last);
  return text.size() - digits.size() <= kLongestUnit &&
         (ParseNumber(digits, DecimalMark::kPoint) || ParseNumber(digits, DecimalMark::kComma));
}

}  // namespace

struct ColumnEvidence::Sighting {
  std::string_view text;
  std::string_view file;
  std::uint64_t line;

  void CountIn(Tally& tally) const {
    if (tally.count++ == 0) Start(tally);
  }
  [[gnu::noinline]] void Start(Tally& tally) const { tally = {1, file, line, std::string(text)}; }
};

void ColumnEvidence::Tally::Merge(const Tally& later) {
  if (count == 0) {
    *this = later;
  } else {
    count += later.count;
  }
}

void ColumnEvidence::Add(std::span<const std::string_view> texts, std::span<const std::uint64_t> lines,
                         std::string_view file) {
  for (std::size_t row = 0; row < texts.size(); ++row) {
    const Sighting sighting{Trim(texts[row]), file, lines[row]};
    if (sighting.text.empty()) continue;
    if (sighting.text.size() != texts[row].size()) only_plain_integers_ = false;
    if (!IsDigit(sighting.text.front()) && IsMissingMarker(sighting.text)) {
      sighting.CountIn(markers_);
      only_plain_integers_ = false;
      continue;
    }
    ++values_;
    if (AddNumber(sighting)) {
      sighting.CountIn(misfits_[kDayFirst]);
      sighting.CountIn(misfits_[kMonthFirst]);
    } else {
      AddDate(sighting);
    }
    if (!IsAnyWord(sighting.text, {"true", "false"})) sighting.CountIn(misfits_[kBoolean]);
  }
}

bool ColumnEvidence::AddNumber(const Sighting& sighting) {
  const std::string_view text = sighting.text;
  if (std::int64_t integer = 0;
      text.size() <= kDigitsOfDouble && text.front() > '0' && ParseShortInteger(text, integer)) {
    ++numbers_;  // A plain positive integer, the usual case, shows nothing else.
    return true;
  }
  const std::array read{ParseNumber(text, DecimalMark::kPoint), ParseNumber(text, DecimalMark::kComma)};
  for (const Reading reading : {kPointNumber, kCommaNumber}) {
    if (!read[reading]) sighting.CountIn(misfits_[reading]);
    has_fraction_[reading] |= read[reading] && !read[reading]->written_as_integer;
  }
  const std::optional<Number>& number = read[kPointNumber] ? read[kPointNumber] : read[kCommaNumber];
  only_plain_integers_ = only_plain_integers_ && ParsePlainInteger(text);
  if (!number) {
    decorated_numbers_ += IsDecoratedNumber(text) ? 1 : 0;
    return false;
  }
  ++numbers_;
  has_code_ |= IsCode(text, *number);
  has_wide_integer_ |= number->written_as_integer && std::abs(number->real) >= 0x1p53;
  if (read[kPointNumber] && read[kCommaNumber] &&
      read[kPointNumber]->written_as_integer != read[kCommaNumber]->written_as_integer) {
    sighting.CountIn(ambiguous_numbers_);
    ambiguous_with_comma_ |= read[kPointNumber]->written_as_integer;
  }
  return true;
}

void ColumnEvidence::AddDate(const Sighting& sighting) {
  const Value day_first = ParseWrittenDate(sighting.text, DateOrder::kDayFirst);
  const Value month_first = ParseWrittenDate(sighting.text, DateOrder::kMonthFirst);
  if (day_first.IsNull()) sighting.CountIn(misfits_[kDayFirst]);
  if (month_first.IsNull()) sighting.CountIn(misfits_[kMonthFirst]);
  if (!day_first.IsNull() || !month_first.IsNull()) ++dates_;
  if (!day_first.IsNull() && !month_first.IsNull() && day_first != month_first) sighting.CountIn(ambiguous_dates_);
}

void ColumnEvidence::Merge(const ColumnEvidence& later) {
  values_ += later.values_;
  for (std::size_t i = 0; i < kReadings; ++i) misfits_[i].Merge(later.misfits_[i]);
  markers_.Merge(later.markers_);
  ambiguous_numbers_.Merge(later.ambiguous_numbers_);
  ambiguous_dates_.Merge(later.ambiguous_dates_);
  numbers_ += later.numbers_;
  dates_ += later.dates_;
  decorated_numbers_ += later.decorated_numbers_;
  for (std::size_t i = 0; i < has_fraction_.size(); ++i) has_fraction_[i] |= later.has_fraction_[i];
  has_code_ |= later.has_code_;
  has_wide_integer_ |= later.has_wide_integer_;
  only_plain_integers_ &= later.only_plain_integers_;
  ambiguous_with_comma_ |= later.ambiguous_with_comma_;
}

std::optional<DecimalMark> ColumnEvidence::ProvenMark() const {
  const bool point_fits = misfits_[kPointNumber].count == 0;
  if (point_fits == (misfits_[kCommaNumber].count == 0)) return std::nullopt;
  return point_fits ? DecimalMark::kPoint : DecimalMark::kComma;
}

class ColumnEvidence::Judge {
 public:
  Judge(const ColumnEvidence& evidence, const Context& context, std::size_t position, Column& column,
        std::vector<std::string>& notes)
      : evidence_(evidence), context_(context), position_(position), column_(column), notes_(notes) {}

  void Decide() {
    if (column_.role == Role::kId) {
      if (evidence_.values_ > 0 && evidence_.only_plain_integers_) column_.type = FieldType::kInteger;
      return;
    }
    if (column_.origin == TypeOrigin::kInferred) InferType();
    if (IsDated(column_.type)) SettleDateOrder();
    if (IsNumeric(column_.type)) SettleDecimalMark();
    if (column_.origin != TypeOrigin::kInferred || column_.type == FieldType::kString) return;
    if (IsNumeric(column_.type) && evidence_.has_fraction_[NumberReading(column_.decimal_mark)]) {
      column_.type = evidence_.has_wide_integer_ ? FieldType::kString : FieldType::kFloat;
    }
    if (evidence_.markers_.count > 0 && column_.type != FieldType::kString) {
      Note(evidence_.markers_, fmt::format("was read as no value ({} such in the column)", evidence_.markers_.count));
    }
  }

 private:
  static Reading NumberReading(DecimalMark mark) { return mark == DecimalMark::kPoint ? kPointNumber : kCommaNumber; }

  [[nodiscard]] const Tally& Misfits(Reading reading) const { return evidence_.misfits_[reading]; }

  [[nodiscard]] Reading BestNumberReading() const {
    if (context_.options.decimal_mark) return NumberReading(*context_.options.decimal_mark);
    return context_.allows_decimal_comma && Misfits(kCommaNumber).count < Misfits(kPointNumber).count ? kCommaNumber
                                                                                                      : kPointNumber;
  }

  [[nodiscard]] Reading BestDateReading() const {
    if (column_.date_order) return column_.date_order == DateOrder::kDayFirst ? kDayFirst : kMonthFirst;
    return Misfits(kMonthFirst).count < Misfits(kDayFirst).count ? kMonthFirst : kDayFirst;
  }

  void InferType() {
    const std::uint64_t values = evidence_.values_;
    if (values == 0 || evidence_.has_code_) return;
    const Tally& not_numbers = Misfits(BestNumberReading());
    const Tally& not_dates = Misfits(BestDateReading());
    if (evidence_.dates_ == values && not_dates.count > 0) {
      Fail(not_dates, "has its day and month in another order than the rest of the column, or than --date-order says");
    }
    if (evidence_.numbers_ == values && not_numbers.count > 0 &&
        (context_.allows_decimal_comma || context_.options.decimal_mark)) {
      Fail(not_numbers, "has another decimal mark than the rest of the column, or than --decimal-mark says");
    }
    if (Fits(not_numbers, "a number")) {
      column_.type = FieldType::kInteger;
    } else if (Fits(not_dates, "a date")) {
      column_.type = FieldType::kTemporal;
    } else if (Fits(Misfits(kBoolean), "true or false")) {
      column_.type = FieldType::kBoolean;
    } else if ((evidence_.numbers_ + evidence_.decorated_numbers_) * 2 >= values) {
      Note(not_numbers, "is not a plain number, so the whole column was read as text");
    } else if (evidence_.dates_ * 2 >= values) {
      Note(not_dates, "is not a date, so the whole column was read as text");
    }
  }

  [[nodiscard]] bool Fits(const Tally& misfits, std::string_view kind) const {
    constexpr std::uint64_t kValuesPerStray = 20;
    if (misfits.count == 0) return true;
    if ((misfits.count == 1 && evidence_.values_ > 2) || misfits.count * kValuesPerStray <= evidence_.values_) {
      Fail(misfits, fmt::format("is not {}, unlike {} other values in the column; correct it, or write the header as "
                                "{} to keep them all as text",
                                kind, evidence_.values_ - misfits.count, Excerpt(column_.key + ":string")));
    }
    return false;
  }

  void SettleDateOrder() {
    if (column_.date_order) return;
    if (Misfits(kDayFirst).count == Misfits(kMonthFirst).count && evidence_.ambiguous_dates_.count > 0) {
      Fail(evidence_.ambiguous_dates_,
           "is ambiguous: the day or the month may come first; pass --date-order dmy or --date-order mdy");
    }
    column_.date_order = BestDateReading() == kDayFirst ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
  }

  void SettleDecimalMark() {
    if (context_.options.decimal_mark) return;
    const bool is_open =
        Misfits(kPointNumber).count == Misfits(kCommaNumber).count && evidence_.ambiguous_numbers_.count > 0;
    if (is_open) {
      column_.decimal_mark = MarkForAmbiguousNumbers();
    } else {
      column_.decimal_mark = BestNumberReading() == kPointNumber ? DecimalMark::kPoint : DecimalMark::kComma;
    }
  }

  /// For a column that has only the likes of 1.234 or 1,234 to go by.
  [[nodiscard]] DecimalMark MarkForAmbiguousNumbers() const {
    const bool has_comma = evidence_.ambiguous_with_comma_;
    if (!has_comma && !context_.allows_decimal_comma) return DecimalMark::kPoint;
    if (context_.mark_of_other_columns) return *context_.mark_of_other_columns;
    if (has_comma && column_.origin == TypeOrigin::kDeclared && column_.type == FieldType::kInteger)
      return DecimalMark::kPoint;
    if (has_comma && context_.delimiter == ';') return DecimalMark::kComma;
    Fail(evidence_.ambiguous_numbers_,
         "is ambiguous: the mark may set apart decimals or thousands; pass --decimal-mark point or --decimal-mark "
         "comma");
  }

  [[nodiscard]] Place PlaceOf(const Tally& tally) const {
    return {tally.file, tally.line, position_ + 1, column_.header};
  }

  void Note(const Tally& tally, std::string_view remark) {
    notes_.push_back(Describe(PlaceOf(tally), fmt::format("{} {}", Excerpt(tally.text), remark)));
  }

  [[noreturn]] void Fail(const Tally& tally, std::string_view cause) const {
    ThrowAt(PlaceOf(tally), fmt::format("{} {}", Excerpt(tally.text), cause));
  }

  const ColumnEvidence& evidence_;
  const Context& context_;
  std::size_t position_;
  Column& column_;
  std::vector<std::string>& notes_;
};

void ColumnEvidence::Decide(const Context& context, std::size_t position, Column& column,
                            std::vector<std::string>& notes) const {
  Judge(*this, context, position, column, notes).Decide();
}

bool NeedsEvidence(const Column& column, const ReadOptions& options, bool allows_decimal_comma) {
  if (column.origin == TypeOrigin::kInferred) return true;
  if (column.role != Role::kProperty || column.is_array) return false;
  if (IsDated(column.type)) return !options.date_order;
  return IsNumeric(column.type) && allows_decimal_comma && !options.decimal_mark;
}

}  // namespace hedgerow::transfer
