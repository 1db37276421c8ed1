#include "transfer/csv_writer.h"

#include <algorithm>

#include "transfer/ascii.h"
#include "transfer/csv_layout.h"

namespace hedgerow::transfer {
namespace {

/// Spreadsheets may drop leading spaces before they look.
bool StartsFormula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \n");
  return first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

}  // namespace

void CsvWriter::Text(std::string_view text) { Field(options_.guard_formulas && StartsFormula(text) ? "'" : "", text); }

void CsvWriter::Absent() {
  if (fields_in_row_++ > 0) out_ += options_.delimiter;
}

void CsvWriter::EndRow() {
  out_ += '\n';
  fields_in_row_ = 0;
}

bool CsvWriter::NeedsQuotes(std::string_view text) const {
  if (text.empty() || IsBlank(text.front()) || IsBlank(text.back())) return true;
  if (fields_in_row_ == 0 && (IsTotalsLabel(text) || text == kCodeFence)) return true;
  // A spreadsheet that is set to another delimiter would start a cell, perhaps a formula, at a semicolon or tab.
  return std::any_of(text.begin(), text.end(), [&](char c) {
    return c == options_.delimiter || c == '"' || c == ';' || c == '\t' || IsLineEnd(c);
  });
}

void CsvWriter::Field(std::string_view prefix, std::string_view text) {
  const bool quoted = NeedsQuotes(text);
  Absent();
  if (!quoted) {
    out_.append(prefix).append(text);
    return;
  }
  out_.append(1, '"').append(prefix);
  for (const char c : text) out_.append(c == '"' ? 2 : 1, c);
  out_ += '"';
}

}  // namespace hedgerow::transfer
