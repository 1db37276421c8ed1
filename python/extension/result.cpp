#include "python/extension/result.h"

#include <nanobind/stl/string.h>

#include <algorithm>

#include "api/counter_names.h"
#include "hedgerow/result.h"
#include "python/extension/gil.h"
#include "python/extension/values.h"
#include "transfer/arrow/interface.h"

namespace hedgerow::python {
namespace {

namespace nb = nanobind;
using Stream = transfer::arrow::Owned<ArrowArrayStream>;

/// Of rows `begin` up to `end`, as far as there are such.
template <class Convert>
nb::list RowsOf(const Result& result, std::size_t begin, std::size_t end, const Convert& convert) {
  end = std::min(end, result.RowCount());
  return MakeSequence<nb::list>(end - std::min(begin, end), [&](std::size_t i) {
    if (i % 4096 == 4095 && PyErr_CheckSignals() != 0) throw nb::python_error();
    const Result::Row row = result[begin + i];
    return MakeSequence<nb::tuple>(row.size(), [&](std::size_t column) { return convert(row[column]); });
  });
}

nb::object AsCypher(const Value& value) {
  return ToPython(value.Is(ValueKind::kString) ? value : Value(value.ToString()));
}

nb::dict CountersOf(const Result& result) {
  nb::dict counters;
  for (const api::CounterName& name : api::kCounterNames)
    counters[nb::cast(std::string(name.many) + '_' + std::string(name.verb))] = result.Changes().*name.counter;
  return counters;
}

nb::object PlanOf(const Result& result) {
  if (!result.Plan()) return nb::none();
  const QueryPlan& plan = *result.Plan();
  return MakeSequence<nb::list>(plan.steps.size(), [&](std::size_t i) {
    const PlanStep& step = plan.steps[i];
    if (!plan.is_profiled) return nb::make_tuple(step.name, step.details, step.depth, step.estimated_rows);
    return nb::make_tuple(step.name, step.details, step.depth, step.estimated_rows, step.rows,
                          std::chrono::duration<double>(step.time).count());
  });
}

nb::capsule StreamOf(const Result& result) {
  auto stream = std::make_unique<Stream>();
  {
    const WithoutGil released;
    result.ToArrow(&**stream);
  }
  static_assert(std::is_standard_layout_v<Stream>, "The capsule points at the structure and at its owner alike");
  return {stream.release(), "arrow_array_stream", [](void* owned) noexcept { delete static_cast<Stream*>(owned); }};
}

}  // namespace

void DefineResult(nb::module_& module) {
  nb::class_<Result>(module, "Result")
      .def("columns",
           [](const Result& result) {
             const std::span<const std::string> names = result.Columns();
             return MakeSequence<nb::list>(names.size(), [&](std::size_t i) { return ToPython(names[i]); });
           })
      .def("row_count", &Result::RowCount)
      .def("all_rows", [](const Result& result) { return RowsOf(result, 0, result.RowCount(), ToPython); })
      .def("rows", [](const Result& result, std::size_t begin,
                      std::size_t end) { return RowsOf(result, begin, end, ToPython); })
      .def("shown_rows", [](const Result& result, std::size_t end) { return RowsOf(result, 0, end, AsCypher); })
      .def("column",
           [](const Result& result, std::size_t column) {
             if (column >= result.Columns().size()) throw nb::index_error();
             return MakeSequence<nb::list>(result.RowCount(),
                                           [&](std::size_t row) { return ToPython(result[row][column]); });
           })
      .def("commit", &Result::Commit)
      .def("counters", CountersOf)
      .def("plan", PlanOf)
      .def("arrow_stream", StreamOf);
}

}  // namespace hedgerow::python
