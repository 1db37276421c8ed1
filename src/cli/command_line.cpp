#include "cli/command_line.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <map>

#include "cli/error_report.h"
#include "cli/process.h"

namespace hedgerow::cli {
namespace {

Commands MakeCommands() {
  Commands commands;
  for (const auto make : {MakeQueryCommand, MakeShellCommand, MakeImportCommand, MakeExportCommand, MakeServeCommand})
    commands.push_back(make());
  for (const auto add : {AddReferenceCommands, AddChangeCommands, AddMergeCommands, AddUpkeepCommands}) add(commands);
  return commands;
}

void Declare(const Argument& argument, CLI::App& parser) {
  const bool is_positional = !argument.name.starts_with('-');
  if (!is_positional && argument.value_name.empty()) {
    parser.add_flag_callback(argument.name, [take = argument.take] { take(""); }, argument.help);
    return;
  }
  const auto take_each = [argument](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) argument.take(value);
    } catch (const std::runtime_error& error) {
      throw UsageError(fmt::format("{}: {}", argument.name, error.what()));
    }
    return true;
  };
  CLI::Option& option = *parser.add_option(argument.name, take_each, argument.help);
  option.type_name(argument.value_name)->required(argument.count == Argument::Count::kRequired);
  if (argument.count == Argument::Count::kRepeated) option.take_all();
}

class CommandLine {
 public:
  CommandLine() {
    parser_.set_version_flag("--version", "hedgerow " HEDGEROW_VERSION, "Print the version and exit");
    parser_.footer("`hedgerow COMMAND --help` describes a command.\nExit status: 0 done, 1 failed, 2 wrong usage.");
    parser_.require_subcommand(0, 1);
    parser_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    for (std::unique_ptr<Command>& command : MakeCommands()) {
      const Syntax syntax = command->Describe();
      CLI::App* parser = AddParser(syntax);
      parser->footer(syntax.examples.empty() ? "" : "Examples:\n" + syntax.examples);
      for (const Argument& argument : syntax.arguments) Declare(argument, *parser);
      commands_.emplace_back(parser, std::move(command));
    }
  }

  ExitStatus Run(int argc, const char* const* argv) {
    try {
      parser_.parse(argc, argv);
    } catch (const CLI::CallForVersion& version) {
      Print(fmt::format("{}\n", version.what()));
      return ExitStatus::kDone;
    } catch (const CLI::CallForHelp&) {
      Print(parser_.help());
      return ExitStatus::kDone;
    } catch (const CLI::ParseError& error) {
      throw UsageError(error.what());
    }
    for (const auto& [parser, command] : commands_) {
      if (parser->parsed()) return command->Run();
    }
    PrintNotice(parser_.help());
    return ExitStatus::kWrongUsage;
  }

  /// These two go by as much as was parsed.
  [[nodiscard]] Format ErrorFormat() const {
    const CLI::Option* format = Chosen().get_option_no_throw("--format");
    return format != nullptr && format->results() == CLI::results_t{"json"} ? Format::kJson : Format::kTable;
  }
  [[nodiscard]] std::string HelpCommand() const {
    std::string command = "--help";
    for (const CLI::App* part = &Chosen(); part != nullptr; part = part->get_parent())
      command.insert(0, part->get_name() + ' ');
    return command;
  }

 private:
  [[nodiscard]] const CLI::App& Chosen() const {
    const CLI::App* chosen = &parser_;
    while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
    return *chosen;
  }

  CLI::App* AddParser(const Syntax& syntax) {
    const std::size_t space = syntax.name.find(' ');
    if (space == std::string::npos) return parser_.add_subcommand(syntax.name, syntax.summary)->group("Commands");
    const std::string noun = syntax.name.substr(0, space);
    const std::string verb = syntax.name.substr(space + 1);
    CLI::App*& family = families_[noun];
    if (family == nullptr) {
      family = parser_.add_subcommand(noun, fmt::format("Work with a {}: {}", noun, verb));
      family->group("Commands")->footer("");
    } else {
      family->description(fmt::format("{}, {}", family->get_description(), verb));
    }
    return family->add_subcommand(verb, syntax.summary)->group("Commands");
  }

  CLI::App parser_{"Hedgerow, a graph database that speaks Cypher.", "hedgerow"};
  std::map<std::string, CLI::App*> families_;
  std::vector<std::pair<const CLI::App*, std::unique_ptr<Command>>> commands_;
};

}  // namespace

ExitStatus RunCommandLine(int argc, const char* const* argv) {
  PrepareStandardStreams();
  CommandLine command_line;
  try {
    return command_line.Run(argc, argv);
  } catch (const OutputClosed&) {
    return ExitStatus::kDone;
  } catch (const UsageError& error) {
    const std::string message = fmt::format("{} (see `{}`)", error.what(), command_line.HelpCommand());
    ReportError(Error(ErrorCode::kArgument, message), command_line.ErrorFormat());
    return ExitStatus::kWrongUsage;
  } catch (const Error& error) {
    ReportError(error, command_line.ErrorFormat());
  } catch (const std::bad_alloc&) {
    ReportError(Error(ErrorCode::kMemoryLimit, "The process has run out of memory"), command_line.ErrorFormat());
  } catch (const std::exception& error) {
    ReportError(Error(ErrorCode::kInternal, error.what()), command_line.ErrorFormat());
  }
  return ExitStatus::kFailed;
}

}  // namespace hedgerow::cli
