#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

/// A command, or a family of them, is one source file, a factory below, and a line in command_line.cpp.
namespace hedgerow::cli {

enum class ExitStatus : std::uint8_t { kDone = 0, kFailed = 1, kWrongUsage = 2 };

/// The arguments make no sense, whatever the database holds.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Argument {
  enum class Count : std::uint8_t { kOptional, kRequired, kRepeated };

  std::string name;        ///< "--name" for an option, "NAME" for a positional argument.
  std::string value_name;  ///< As help shows an option's value. An option without one is a flag.
  std::string help;
  /// Called with each value; for a flag, with empty text. Throws UsageError or Error if the value is wrong.
  std::function<void(const std::string&)> take;
  Count count = Count::kOptional;
};

struct Syntax {
  std::string name;  ///< One word, or two as in "branch create".
  std::string summary;
  std::vector<Argument> arguments;
  std::string examples;
};

class Command {
 public:
  virtual ~Command() = default;

  /// The arguments store their values in *this.
  [[nodiscard]] virtual Syntax Describe() = 0;

  /// Whatever it throws is reported, as JSON under `--format json`.
  virtual ExitStatus Run() = 0;
};

[[nodiscard]] std::unique_ptr<Command> MakeQueryCommand();
[[nodiscard]] std::unique_ptr<Command> MakeShellCommand();
[[nodiscard]] std::unique_ptr<Command> MakeImportCommand();
[[nodiscard]] std::unique_ptr<Command> MakeExportCommand();
[[nodiscard]] std::unique_ptr<Command> MakeServeCommand();

using Commands = std::vector<std::unique_ptr<Command>>;
void AddReferenceCommands(Commands& commands);
void AddChangeCommands(Commands& commands);
void AddMergeCommands(Commands& commands);
void AddUpkeepCommands(Commands& commands);

}  // namespace hedgerow::cli
