// branch and tag.
#include <fmt/core.h>

#include "cli/arguments.h"
#include "cli/procedure_command.h"
#include "cli/record_printer.h"

namespace hedgerow::cli {
namespace {

class ListCommand final : public ProcedureCommand {
 public:
  explicit ListCommand(std::string_view noun) : ProcedureCommand(Access::kRead), noun_(noun) {}

  Syntax Describe() override {
    return {fmt::format("{} list", noun_), fmt::format("Show each {} with its commit", noun_), ArgumentsWith({})};
  }

  ExitStatus Run() override {
    CallAndPrint(fmt::format("CALL hedgerow.{}.list()", noun_), *MakeRecordPrinter(format_));
    return ExitStatus::kDone;
  }

 private:
  std::string_view noun_;
};

/// The words of a command that changes one branch or tag.
struct Action {
  std::string_view noun;
  std::string_view verb;
  std::string_view done;
  std::string summary;
};

class ChangeCommand final : public ProcedureCommand {
 public:
  explicit ChangeCommand(Action action)
      : ProcedureCommand(action.verb == "create" ? Access::kWriteOrCreate : Access::kWrite),
        action_(std::move(action)) {}

  Syntax Describe() override {
    std::vector<Argument> own = {Positional("NAME", fmt::format("The {}'s name", action_.noun), "name")};
    if (action_.verb == "create") {
      own.push_back(ReferenceArgument(target_.reference));
      own.back().name = "--from,--at";
    }
    return {fmt::format("{} {}", action_.noun, action_.verb), action_.summary, ArgumentsWith(std::move(own))};
  }

  ExitStatus Run() override {
    const Result result = Call(fmt::format("CALL hedgerow.{}.{}($name)", action_.noun, action_.verb));
    PrintOutcome(result, fmt::format("{} the {} {} at commit {}", action_.done, action_.noun,
                                     result.At(0, "name").AsString(), result.At(0, "commit").AsInteger()));
    return ExitStatus::kDone;
  }

 private:
  Action action_;
};

}  // namespace

void AddReferenceCommands(Commands& commands) {
  const auto add = [&](Action action) { commands.push_back(std::make_unique<ChangeCommand>(std::move(action))); };
  add({"branch", "create", "Created", "Start a branch. It copies no data"});
  commands.push_back(std::make_unique<ListCommand>("branch"));
  add({"branch", "delete", "Deleted", "Delete a branch. Its commits stay until a clean-up prunes them"});
  add({"branch", "protect", "Protected", "Let only a server's admins change a branch, and nobody delete it"});
  add({"branch", "unprotect", "Unprotected", "Lift a branch's protection"});
  add({"tag", "create", "Created", "Name a commit, and keep it from clean-ups"});
  commands.push_back(std::make_unique<ListCommand>("tag"));
  add({"tag", "delete", "Deleted", "Delete a tag"});
}

}  // namespace hedgerow::cli
