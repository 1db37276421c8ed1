// Optimize, clean-up, backup and check.
#include "procedures/history/history.h"

namespace hedgerow::procedures::history {
namespace {

using enum ValueKind;

void Optimize(Arguments /*arguments*/, const Context& context, Yield yield) {
  const OptimizeReport report = context.Statement().History().Optimize();
  yield({report.was_rewritten, List(report.indexes_created.begin(), report.indexes_created.end())});
}

void CleanUp(Arguments arguments, const Context& context, Yield yield) {
  const Options options(arguments[0], {"keep", "olderThan", "erase", "grace"});
  const CleanupReport report = context.Statement().History().CleanUp(
      {options.Count("keep"), options.TimeSpan("olderThan"), options.Flag("erase"),
       options.TimeSpan("grace").value_or(CleanupOptions().grace)});
  yield(
      {report.oldest_commit, List(report.kept.begin(), report.kept.end()), report.files_removed, report.files_waiting});
}

void ShowRetention(Arguments /*arguments*/, const Context& context, Yield yield) {
  const std::optional<std::chrono::milliseconds> period = context.Statement().History().Retention();
  if (!period) return static_cast<void>(yield({Value()}));
  const auto days = std::chrono::floor<std::chrono::days>(*period);
  const auto seconds = std::chrono::floor<std::chrono::seconds>(*period - days);
  yield({Duration{0, days.count(), seconds.count(),
                  static_cast<std::int32_t>(std::chrono::nanoseconds(*period - days - seconds).count())}});
}

void SetRetention(Arguments arguments, const Context& context, Yield yield) {
  const Options options(Map{{"period", arguments[0] == Value("forever") ? Value() : arguments[0]}}, {"period"});
  context.Statement().History().SetRetention(options.TimeSpan("period"));
  ShowRetention(arguments, context, yield);
}

void BackUp(Arguments arguments, const Context& context, Yield yield) {
  const std::string name = Required(arguments[0], "to");
  const functions::Caller* caller = context.Statement().RunsFor();
  const BackupReport report = context.Statement().History().BackUp(caller != nullptr ? caller->BackupPath(name) : name);
  yield({report.commit, report.files_copied, report.bytes_copied});
}

void Check(Arguments /*arguments*/, const Context& context, Yield yield) {
  const hedgerow::history::Version head = context.Statement().History().Check();
  const graph::Statistics& counts = head.snapshot->Counts();
  yield({true, head.commit, counts.Count(EntityKind::kNode), counts.Relationships(),
         head.snapshot->IndexDefinitions().size(), counts.Hyperedges()});
}

}  // namespace

void AddUpkeep(ProcedureCatalog& catalog) {
  constexpr Procedure::Mode kNone = Procedure::Mode::kNone;
  catalog.Add(Changing({"hedgerow.optimize",
                        "Indexes the keys of imports, and rewrites data and indexes compactly.",
                        {},
                        {Field("rewritten", kBoolean), ListField("indexesCreated", kString)},
                        {},
                        Optimize}));
  catalog.Add(Changing({"hedgerow.cleanup",
                        "Prunes old commits, and removes the files that only they needed.",
                        {OptionsField()},
                        {Field("oldestCommit", kInteger), ListField("kept", kInteger), Field("filesRemoved", kInteger),
                         Field("filesWaiting", kInteger)},
                        {},
                        CleanUp}));
  catalog.Add({"hedgerow.retention.get",
               "How long the automatic clean-up keeps commits; null is for good.",
               {},
               {Field("period", kDuration)},
               kNone,
               ShowRetention});
  catalog.Add(Changing({"hedgerow.retention.set",
                        "Sets that, to a duration, text such as '30d', or 'forever'.",
                        {AnyField("period")},
                        {Field("period", kDuration)},
                        {},
                        SetRetention}));
  catalog.Add(Changing({"hedgerow.backup",
                        "Copies the database, or brings an earlier copy up to date.",
                        {Field("to", kString)},
                        {Field("commit", kInteger), Field("filesCopied", kInteger), Field("bytesCopied", kInteger)},
                        {},
                        BackUp}));
  catalog.Add({"hedgerow.check",
               "Reads everything, and fails if a checksum does or two parts disagree.",
               {},
               {Field("ok", kBoolean), Field("commit", kInteger), Field("nodes", kInteger),
                Field("relationships", kInteger), Field("indexes", kInteger), Field("hyperedges", kInteger)},
               kNone,
               Check});
}

}  // namespace hedgerow::procedures::history
