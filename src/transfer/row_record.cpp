#include "transfer/row_record.h"

#include "base/overloaded.h"
#include "value/codec.h"

namespace hedgerow::transfer {
namespace {

constexpr std::string_view kSource = "A scratch file";

enum class Form : std::uint8_t { kInteger, kFloat, kText, kValue };
constexpr unsigned kFormBits = 2;

void EncodeKey(Token key, Form form, ByteWriter& out) {
  out.Number(std::uint64_t{key} << kFormBits | static_cast<std::uint64_t>(form));
}

/// Calls visit(key, value) with an integer, a double, a string_view or a Value.
template <class Visit>
void ForEachProperty(const RowRecord& record, const Visit& visit) {
  for (ByteReader in(AsBytes(record.properties), kSource); !in.AtEnd();) {
    const std::uint64_t head = in.Number();
    const auto key = static_cast<Token>(head >> kFormBits);
    switch (static_cast<Form>(head & ((1U << kFormBits) - 1))) {
      case Form::kInteger:
        visit(key, in.Signed());
        break;
      case Form::kFloat:
        visit(key, in.Fixed<double>());
        break;
      case Form::kText:
        visit(key, in.Text());
        break;
      case Form::kValue:
        visit(key, value::Decode(in));
    }
  }
}

}  // namespace

std::vector<RowRecord> DecodeRecords(const Partitions::Contents& contents) {
  std::vector<RowRecord> records;
  records.reserve(contents.records);
  contents.ForEach<5>([&](const Record<5>& record) {
    const auto [slot, labels, source, target, origin] = record.numbers;
    records.push_back(
        {static_cast<Slot>(slot), static_cast<std::uint32_t>(labels), source, target, {origin}, record.bytes});
  });
  return records;
}

void EncodeInteger(Token key, std::int64_t value, ByteWriter& out) {
  EncodeKey(key, Form::kInteger, out);
  out.Signed(value);
}

void EncodeFloat(Token key, double value, ByteWriter& out) {
  EncodeKey(key, Form::kFloat, out);
  out.Fixed(value);
}

void EncodeText(Token key, std::string_view value, ByteWriter& out) {
  EncodeKey(key, Form::kText, out);
  out.Text(value);
}

void EncodeValue(Token key, const Value& value, ByteWriter& out) {
  value::CheckStorable(value);
  EncodeKey(key, Form::kValue, out);
  value::Encode(value, out);
}

void CopyProperties(const RowRecord& record, storage::Row row, storage::RowPieceBuilder& builder) {
  ForEachProperty(record, Overloaded{
                              [&](Token key, std::int64_t value) { builder.ColumnOf(key).AddInteger(row, value); },
                              [&](Token key, double value) { builder.ColumnOf(key).AddFloat(row, value); },
                              [&](Token key, std::string_view value) { builder.ColumnOf(key).AddString(row, value); },
                              [&](Token key, const Value& value) { builder.ColumnOf(key).Add(row, value); },
                          });
}

void CopyProperties(const RowRecord& record, graph::EntityRow& row) {
  ForEachProperty(record, [&](Token key, Value value) { row.Set(key, std::move(value)); });
}

}  // namespace hedgerow::transfer
