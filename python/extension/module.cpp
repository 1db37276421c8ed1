// hedgerow._core: what the package's Python classes are made of. python/hedgerow/_core.pyi has its types.

#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "base/amounts.h"
#include "python/extension/connection.h"
#include "python/extension/errors.h"
#include "python/extension/result.h"
#include "python/extension/transfer.h"
#include "python/extension/values.h"

namespace hedgerow::python {
namespace {

namespace nb = nanobind;
using Milliseconds = std::chrono::milliseconds;

void Open(Connection* place, const nb::bytes& path, bool read_only, bool create, std::size_t threads,
          std::size_t memory_limit, const nb::bytes& import_folder, const std::vector<std::string>& import_urls,
          int commit_retries, std::int64_t auto_index_memory) {
  OpenOptions options{.read_only = read_only,
                      .create_if_missing = create,
                      .threads = threads,
                      .memory_limit = memory_limit,
                      .import_folder = std::string(import_folder.c_str(), import_folder.size()),
                      .import_urls = import_urls,
                      .commit_retries = commit_retries};
  if (auto_index_memory >= 0) options.auto_index_memory = auto_index_memory;
  new (place) Connection(std::string(path.c_str(), path.size()), options);
}

Result Execute(Connection& connection, std::string_view statement, nb::handle parameters, std::int64_t timeout,
               const std::string& actor, const std::string& message, const Versions& expected) {
  const Map values = ToParameters(parameters);
  return connection.Run(
      {.timeout = Milliseconds(timeout), .commit = CommitOptions{actor, message}, .expected = expected},
      [&](Database& database, const RunOptions& run) { return database.Execute(statement, values, run); });
}

nb::tuple BackUp(Connection& connection, const nb::bytes& path) {
  const std::string destination(path.c_str(), path.size());
  const BackupReport report = connection.Run(
      {}, [&](const Database& database, const RunOptions& run) { return database.BackUp(destination, run); });
  return nb::make_tuple(report.commit, report.files_copied, report.bytes_copied);
}

void DefineVersions(nb::module_& module) {
  using ByName = std::map<std::string, std::uint64_t>;
  nb::class_<Versions>(module, "Versions")
      .def(nb::init<std::optional<std::uint64_t>, ByName, ByName>(), nb::arg().none(), nb::arg(), nb::arg());
}

void DefineTransaction(nb::module_& module) {
  nb::class_<OpenTransaction>(module, "Transaction")
      .def(
          "__init__",
          [](OpenTransaction* place, Connection& connection, bool is_serializable, const Versions& expected) {
            new (place) OpenTransaction(connection,
                                        {is_serializable ? Isolation::kSerializable : Isolation::kSnapshot, expected});
          },
          nb::keep_alive<1, 2>())
      .def(
          "execute",
          [](OpenTransaction& transaction, std::string_view statement, nb::handle parameters, std::int64_t timeout) {
            return transaction.Execute(statement, ToParameters(parameters), {.timeout = Milliseconds(timeout)});
          },
          nb::arg(), nb::arg().none(), nb::arg())
      .def("commit", [](OpenTransaction& transaction, const std::string& actor,
                        const std::string& message) { return transaction.Commit({actor, message}); })
      .def("rollback", &OpenTransaction::Rollback)
      .def("is_open", &OpenTransaction::IsOpen);
}

void Define(nb::module_& module) {
  // A program may well end with a database open, and its commits are durable.
  nb::set_leak_warnings(false);
  Py_AtExit(WithoutGil::StopAll);
  TranslateErrors();
  module.attr("version") = HEDGEROW_VERSION;
  module.def("parse_size", ParseSize);
  module.def("set_main_thread", CtrlCGuard::SetMainThread);
  module.def("disown_all", Connection::DisownAll);
  DefineValue(module);
  DefineResult(module);
  DefineVersions(module);

  nb::class_<Connection> connection(module, "Connection", nb::is_weak_referenceable());
  connection.def("__init__", Open)
      .def("at", [](Connection& other, const std::string& reference) { return new Connection(other, reference); })
      .def("reference", &Connection::Reference)
      .def("execute", Execute, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def("backup", BackUp)
      .def("interrupt", &Connection::Interrupt)
      .def("close", &Connection::Close)
      .def("is_open", &Connection::IsOpen);
  DefineTransaction(module);
  DefineTransfer(module, connection);
}

}  // namespace
}  // namespace hedgerow::python

NB_MODULE(_core, module) { hedgerow::python::Define(module); }
