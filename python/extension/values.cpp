#include "python/extension/values.h"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <cstring>
#include <memory>

#include "base/error.h"
#include "python/extension/gil.h"
#include "value/element_id.h"
#include "value/foreign.h"
#include "value/hyperedge.h"
#include "value/time_zone.h"

namespace hedgerow::python {
namespace {

namespace nb = nanobind;

/// As over Bolt. It also ends a list that holds itself.
constexpr std::size_t kMaxDepth = 256;

nb::object Checked(PyObject* made) {
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

nb::handle Conversion() {
  // Set under the GIL. A guarded static could deadlock, since importing lets other threads run.
  static PyObject* module = nullptr;
  if (module == nullptr)
    module = Checked(CallPython([] { return PyImport_ImportModule("hedgerow._conversion"); })).release().ptr();
  return module;
}

/// Calls a function of hedgerow._conversion.
template <class... Arguments>
nb::object Make(const char* name, const Arguments&... arguments) {
  const nb::object function = Conversion().attr(name);
  const nb::tuple tuple = nb::make_tuple(arguments...);
  return Checked(CallPython([&] { return PyObject_CallObject(function.ptr(), tuple.ptr()); }));
}

std::string_view TextOf(nb::handle text) {
  Py_ssize_t size = 0;
  const char* data = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (data == nullptr) throw nb::python_error();
  return {data, static_cast<std::size_t>(size)};
}

Value FromInteger(nb::handle number) {
  int overflow = 0;
  const std::int64_t integer = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
  if (overflow != 0) Throw(ErrorCode::kArgument, "An integer parameter does not fit in 64 bits");
  return integer;
}

template <class Number>
List FromNumbers(const Py_buffer& view) {
  List list;
  list.reserve(static_cast<std::size_t>(view.shape[0]));
  for (Py_ssize_t i = 0; i < view.shape[0]; ++i) {
    Number number;
    std::memcpy(&number, static_cast<const char*>(view.buf) + (i * view.strides[0]), sizeof(Number));
    list.emplace_back(number);
  }
  return list;
}

/// The short way for a NumPy vector of floats. Subclasses, such as masked arrays, are more than their buffer.
std::optional<List> FromVector(nb::handle object) {
  if (std::string_view(Py_TYPE(object.ptr())->tp_name) != "numpy.ndarray") return std::nullopt;
  Py_buffer view;
  if (PyObject_GetBuffer(object.ptr(), &view, PyBUF_RECORDS_RO) != 0) {
    PyErr_Clear();
    return std::nullopt;
  }
  const std::unique_ptr<Py_buffer, decltype(&PyBuffer_Release)> release(&view, PyBuffer_Release);
  const std::string_view format = view.ndim == 1 ? view.format : "";
  if (format == "f") return FromNumbers<float>(view);
  if (format == "d") return FromNumbers<double>(view);
  return std::nullopt;
}

Value ToValue(nb::handle object, std::size_t depth);

Map FromDict(nb::handle dict, std::size_t depth) {
  Map map;
  PyObject* key = nullptr;
  PyObject* item = nullptr;
  for (Py_ssize_t position = 0; PyDict_Next(dict.ptr(), &position, &key, &item) != 0;) {
    if (!PyUnicode_Check(key))
      Throw(ErrorCode::kType, "The keys of a parameter must be str, not {}", Py_TYPE(key)->tp_name);
    // Converting the item may run Python code, which may change the dict.
    std::string name(TextOf(key));
    map.insert_or_assign(std::move(name), ToValue(nb::borrow(item), depth + 1));
  }
  return map;
}

Value ToValue(nb::handle object, std::size_t depth) {
  PyObject* const raw = object.ptr();
  if (depth > kMaxDepth) Throw(ErrorCode::kArgument, "A parameter cannot nest more than {} levels deep", kMaxDepth);
  if (object.is_none()) return {};
  if (PyBool_Check(raw)) return raw == Py_True;
  if (PyLong_Check(raw)) return FromInteger(object);
  if (PyUnicode_Check(raw)) return TextOf(object);
  if (PyFloat_Check(raw)) return PyFloat_AS_DOUBLE(raw);
  if (PyDict_Check(raw)) return FromDict(object, depth);
  if (PyList_Check(raw) || PyTuple_Check(raw)) {
    List list;
    list.reserve(static_cast<std::size_t>(PySequence_Fast_GET_SIZE(raw)));
    for (Py_ssize_t i = 0; i < PySequence_Fast_GET_SIZE(raw); ++i)
      list.push_back(ToValue(nb::borrow(PySequence_Fast_GET_ITEM(raw, i)), depth + 1));
    return list;
  }
  if (PyBytes_Check(raw)) {
    const auto* bytes = reinterpret_cast<const std::byte*>(PyBytes_AS_STRING(raw));
    return Bytes(bytes, bytes + PyBytes_GET_SIZE(raw));
  }
  if (nb::isinstance<Value>(object)) return value::CheckedForRange(nb::cast<Value>(object));
  if (std::optional<List> vector = FromVector(object)) return *std::move(vector);
  return ToValue(Make("simplify", object), depth + 1);
}

nb::object ToText(std::string_view text) {
  return Checked(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

nb::object ToList(const List& list) {
  return MakeSequence<nb::list>(list.size(), [&](std::size_t i) { return ToPython(list[i]); });
}

nb::object ToDict(const Map& map) {
  nb::dict dict;
  for (const auto& [key, item] : map) dict[ToText(key)] = ToPython(item);
  return dict;
}

}  // namespace

void DefineValue(nb::module_& module) {
  using Long = std::int64_t;
  using Int = std::int32_t;
  nb::class_<Value>(module, "Value")
      .def_static("date", [](Long days) { return Value(Date{days}); })
      .def_static(
          "time",
          [](Long nanoseconds, std::optional<Int> offset) {
            return offset ? Value(Time{nanoseconds, *offset}) : Value(LocalTime{nanoseconds});
          },
          nb::arg(), nb::arg().none())
      .def_static("local_datetime",
                  [](Long seconds, Int nanoseconds) { return Value(LocalDateTime{seconds, nanoseconds}); })
      .def_static("datetime",
                  [](Long seconds, Int nanoseconds, Int offset, const std::string& zone) {
                    return Value(value::AtInstant(seconds, nanoseconds, {zone, offset}));
                  })
      .def_static("duration", [](Long months, Long days, Long seconds,
                                 Int nanoseconds) { return Value(Duration{months, days, seconds, nanoseconds}); })
      .def_static(
          "point", [](Int srid, double x, double y, std::optional<double> z) { return Value(Point{srid, x, y, z}); },
          nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

Map ToParameters(nb::handle parameters) {
  if (parameters.is_none()) return {};
  return FromDict(PyDict_Check(parameters.ptr()) ? nb::borrow(parameters) : Make("parameters_as_dict", parameters), 0);
}

nb::object ToPython(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNull:
      break;
    case ValueKind::kBoolean:
      return nb::bool_(value.AsBoolean());
    case ValueKind::kInteger:
      return Checked(PyLong_FromLongLong(value.AsInteger()));
    case ValueKind::kFloat:
      return Checked(PyFloat_FromDouble(value.AsFloat()));
    case ValueKind::kString:
      return ToText(value.AsString());
    case ValueKind::kBytes:
      return nb::bytes(value.AsBytes().data(), value.AsBytes().size());
    case ValueKind::kList:
      return ToList(value.AsList());
    case ValueKind::kMap:
      return ToDict(value.AsMap());
    case ValueKind::kNode: {
      const Node& node = value.AsNode();
      const auto labels =
          MakeSequence<nb::tuple>(node.labels.size(), [&](std::size_t i) { return ToText(node.labels[i]); });
      return Make("make_node", value::ElementId(node.id), labels, ToDict(node.properties));
    }
    case ValueKind::kRelationship: {
      const Relationship& relationship = value.AsRelationship();
      return Make("make_relationship", value::ElementId(relationship.id), ToText(relationship.type),
                  value::ElementId(relationship.source), value::ElementId(relationship.target),
                  ToDict(relationship.properties));
    }
    case ValueKind::kHyperedge:
      return Make("make_hyperedge", ToDict(value::ToMap(value.AsHyperedge())));
    case ValueKind::kPath:
      return Make("make_path", ToList(value.AsPath().nodes), ToList(value.AsPath().relationships));
    case ValueKind::kDate:
      return Make("make_date", value.AsDate().days);
    case ValueKind::kLocalTime:
      return Make("make_time", value.AsLocalTime().nanoseconds, nb::none());
    case ValueKind::kTime:
      return Make("make_time", value.AsTime().nanoseconds, value.AsTime().offset_seconds);
    case ValueKind::kLocalDateTime:
      return Make("make_datetime", value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds, nb::none(),
                  "");
    case ValueKind::kDateTime: {
      const DateTime& time = value.AsDateTime();
      return Make("make_datetime", time.seconds, time.nanoseconds, time.offset_seconds, time.zone);
    }
    case ValueKind::kDuration: {
      const Duration& span = value.AsDuration();
      return Make("make_duration", span.months, span.days, span.seconds, span.nanoseconds);
    }
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      return Make("make_point", point.srid, point.x, point.y, point.z);
    }
  }
  return nb::none();
}

}  // namespace hedgerow::python
