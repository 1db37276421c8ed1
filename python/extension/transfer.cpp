#include "python/extension/transfer.h"

#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "python/extension/values.h"

namespace hedgerow::python {
namespace {

namespace nb = nanobind;
using Names = std::vector<std::string>;
using EndpointParts = std::tuple<std::string, std::string, std::string>;

ArrowArrayStream* StreamIn(const nb::capsule& capsule) {
  void* const stream = PyCapsule_GetPointer(capsule.ptr(), "arrow_array_stream");
  if (stream == nullptr) throw nb::python_error();
  return static_cast<ArrowArrayStream*>(stream);
}

/// Paths come as bytes, since they need not be UTF-8.
std::string PathOf(const nb::bytes& path) { return {path.c_str(), path.size()}; }

Names PathsOf(const std::vector<nb::bytes>& paths) {
  Names names;
  for (const nb::bytes& path : paths) names.push_back(PathOf(path));
  return names;
}

nb::dict Import(Connection& connection, const ImportOptions& import, bool upsert, const std::string& actor,
                const std::string& message, const Versions& expected) {
  const ImportSummary summary = connection.Run({.commit = CommitOptions{actor, message}, .expected = expected},
                                               [&](Database& database, const RunOptions& run) {
                                                 ImportOptions options = import;
                                                 options.upsert = upsert;
                                                 return database.Import(std::move(options), run);
                                               });
  nb::dict fields;
  fields["commit"] = summary.commit;
  fields["nodes_created"] = summary.nodes_created;
  fields["nodes_updated"] = summary.nodes_updated;
  fields["relationships_created"] = summary.relationships_created;
  fields["relationships_updated"] = summary.relationships_updated;
  fields["hyperedges_created"] = summary.hyperedges_created;
  fields["hyperedges_updated"] = summary.hyperedges_updated;
  fields["notes"] = ToPython(List(summary.notes.begin(), summary.notes.end()));
  return fields;
}

void Export(Connection& connection, const nb::bytes& path, std::uint8_t format) {
  const ExportOptions options{.format = static_cast<ExportFormat>(format), .path = PathOf(path)};
  connection.Run({}, [&](Database& database, const RunOptions& run) { return database.Export(options, run); });
}

}  // namespace

void DefineTransfer(nb::module_& module, nb::class_<Connection>& connection) {
  nb::class_<ImportOptions>(module, "Import")
      .def(nb::init<>())
      .def(
          "add_node_table",
          [](ImportOptions& import, const nb::capsule& stream, const Names& labels, const std::string& id_column) {
            import.node_tables.push_back({StreamIn(stream), labels, id_column});
          },
          nb::keep_alive<1, 2>())
      .def(
          "add_relationship_table",
          [](ImportOptions& import, const nb::capsule& stream, const std::string& type, const EndpointParts& source,
             const EndpointParts& target) {
            import.relationship_tables.push_back({StreamIn(stream), type, std::make_from_tuple<Endpoint>(source),
                                                  std::make_from_tuple<Endpoint>(target)});
          },
          nb::keep_alive<1, 2>())
      .def("add_node_files",
           [](ImportOptions& import, const Names& labels, const std::vector<nb::bytes>& paths) {
             import.nodes.push_back({labels, PathsOf(paths)});
           })
      .def("add_relationship_files",
           [](ImportOptions& import, const std::string& type, const std::vector<nb::bytes>& paths) {
             import.relationships.push_back({type, PathsOf(paths)});
           })
      .def("add_hyperedge_files",
           [](ImportOptions& import, const std::string& type, const std::vector<nb::bytes>& paths) {
             import.hyperedges.push_back({type, PathsOf(paths)});
           })
      .def("add_hif_file",
           [](ImportOptions& import, const nb::bytes& path) { import.hif_files.push_back({"", PathOf(path)}); })
      .def("set_folder", [](ImportOptions& import, const nb::bytes& path) { import.folder = PathOf(path); });
  connection.def("run_import", Import).def("export", Export);
}

}  // namespace hedgerow::python
