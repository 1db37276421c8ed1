#pragma once

#include <nanobind/nanobind.h>

#include "hedgerow/value.h"

/// Python's plain types are converted here, and all others by way of hedgerow._conversion.
namespace hedgerow::python {

/// Adds the class whose objects hold a temporal value or a point that hedgerow._conversion has taken apart.
void DefineValue(nanobind::module_& module);

/// `parameters` is a mapping or None.
[[nodiscard]] Map ToParameters(nanobind::handle parameters);

[[nodiscard]] nanobind::object ToPython(const Value& value);

/// A list or a tuple of item(0) to item(size - 1).
template <class Sequence, class Item>
[[nodiscard]] Sequence MakeSequence(std::size_t size, const Item& item) {
  constexpr bool kIsList = std::is_same_v<Sequence, nanobind::list>;
  const auto length = static_cast<Py_ssize_t>(size);
  auto sequence = nanobind::steal<Sequence>(kIsList ? PyList_New(length) : PyTuple_New(length));
  if (!sequence.is_valid()) throw nanobind::python_error();
  PyObject** items = PySequence_Fast_ITEMS(sequence.ptr());
  for (std::size_t i = 0; i < size; ++i) items[i] = item(i).release().ptr();
  return sequence;
}

}  // namespace hedgerow::python
