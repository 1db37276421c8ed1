#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "transfer/table.h"

namespace hedgerow::transfer {

/// What the values of a CSV column say about its type and spelling. Chunks gather this apart and merge it.
///
/// - A column is boolean, integer, float or temporal if every value is, not counting markers such as n/a, which
///   are then absent.
/// - One code (007, +4712345678, an integer beyond 64 bits) makes it text.
/// - A few values that do not fit (a single one, or up to one in twenty) are an error, because a slip would otherwise
///   silently change how the whole column sorts and compares. More of them make it text.
/// - One value that can be read only one way settles the order of day and month, or the decimal mark, for its column.
///   Failing that, other columns may settle the mark. What stays ambiguous is an error.
class ColumnEvidence {
 public:
  /// A way to read a value.
  enum Reading : std::uint8_t { kPointNumber, kCommaNumber, kDayFirst, kMonthFirst, kBoolean, kReadings };

  /// Adds a batch's values of one column. Requires: they follow all those added before.
  void Add(std::span<const std::string_view> texts, std::span<const std::uint64_t> lines, std::string_view file);
  void Merge(const ColumnEvidence& later);

  /// The decimal mark, if this is a column of numbers that shows it.
  [[nodiscard]] std::optional<DecimalMark> ProvenMark() const;

  struct Context {
    const ReadOptions& options;
    char delimiter;
    bool allows_decimal_comma;
    std::optional<DecimalMark> mark_of_other_columns;
  };

  /// Settles the type, decimal mark and date order of `column`, and adds what the user should know to `notes`.
  /// Throws Error(kInvalidInput).
  void Decide(const Context& context, std::size_t position, Column& column, std::vector<std::string>& notes) const;

 private:
  class Judge;

  /// How many values are of some sort, and the first of them.
  struct Tally {
    std::uint64_t count = 0;
    std::string_view file;
    std::uint64_t line = 0;
    std::string text;

    void Merge(const Tally& later);
  };
  struct Sighting;

  /// Returns whether it is one.
  bool AddNumber(const Sighting& sighting);
  void AddDate(const Sighting& sighting);

  std::uint64_t values_ = 0;  // Without markers.
  std::array<Tally, kReadings> misfits_;
  Tally markers_;
  Tally ambiguous_numbers_;
  Tally ambiguous_dates_;
  std::uint64_t numbers_ = 0;  // In either reading.
  std::uint64_t dates_ = 0;
  std::uint64_t decorated_numbers_ = 0;  // Such as $12, 12 kg or (12).
  std::array<bool, 2> has_fraction_{};   // By decimal mark.
  bool has_code_ = false;
  bool has_wide_integer_ = false;  // One that a double would round.
  bool only_plain_integers_ = true;
  bool ambiguous_with_comma_ = false;
};

/// Whether the column's values must be seen before they can be read.
[[nodiscard]] bool NeedsEvidence(const Column& column, const ReadOptions& options, bool allows_decimal_comma);

}  // namespace hedgerow::transfer
