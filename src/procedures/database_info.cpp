#include "procedures/database_info.h"

#include <chrono>
#include <filesystem>

#include "base/error.h"
#include "base/hash.h"
#include "procedures/family.h"
#include "value/temporal_text.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;
using Clock = std::chrono::system_clock;

/// A database's FORMAT file is written when it is created, and never again.
Clock::time_point CreationTime(const std::string& local_path) {
  const std::filesystem::path stamp = std::filesystem::path(local_path) / "FORMAT";
  std::error_code error;
  const std::filesystem::file_time_type written = std::filesystem::last_write_time(stamp, error);
  if (error) Throw(ErrorCode::kProcedureCallFailed, "Cannot tell when the database was created: {}", error.message());
  return std::chrono::time_point_cast<Clock::duration>(std::chrono::file_clock::to_sys(written));
}

/// 64 hexadecimal digits, as Neo4j's ids have. The name tells apart two that were created in one tick of the clock.
std::string IdOf(std::string_view name, Clock::time_point created) {
  const std::int64_t nanoseconds = std::chrono::nanoseconds(created.time_since_epoch()).count();
  std::string id;
  for (int word = 0; word < 4; ++word)
    id += fmt::format("{:016X}", HashText(fmt::format("{} {} {}", word, nanoseconds, name)));
  return id;
}

std::string IsoText(Clock::time_point time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  const std::chrono::nanoseconds fraction = std::chrono::floor<std::chrono::milliseconds>(time - seconds);
  return value::Format(DateTime{seconds.time_since_epoch().count(), static_cast<std::int32_t>(fraction.count())});
}

}  // namespace

void AddDatabaseInfo(ProcedureCatalog& catalog, const std::string& name, const std::string& local_path) {
  catalog.Add({"db.info",
               "The database's id and name, and when it was created.",
               {},
               {Field("id", kString), Field("name", kString), Field("creationDate", kString)},
               Procedure::Mode::kNone,
               [name, local_path, opened = Clock::now()](Arguments, const Context&, Yield yield) {
                 const Clock::time_point created = local_path.empty() ? opened : CreationTime(local_path);
                 yield({IdOf(name, created), name, IsoText(created)});
               }});
}

}  // namespace hedgerow::procedures
