#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hedgerow::cli {

/// Where the shell's input comes from.
class LineSource {
 public:
  virtual ~LineSource() = default;

  /// Returns the next line without its line end, or nullopt at the end. Throws Error(kCancelled) on Ctrl-C.
  virtual std::optional<std::string> Read(const std::string& prompt) = 0;
  /// Adds an entry, of any number of lines, to the history if there is one.
  virtual void Remember(const std::string& /*entry*/) {}
};

/// Returns the words that may complete `word`, which follows `before` on its line.
using Completer = std::function<std::vector<std::string>(std::string_view before, std::string_view word)>;

/// Reads a terminal, with editing, completion, and a history that is kept in the user's state directory.
[[nodiscard]] std::unique_ptr<LineSource> MakeLineEditor(Completer completer);

/// Reads standard input as it is, and shows no prompt.
[[nodiscard]] std::unique_ptr<LineSource> MakePipedLines();

}  // namespace hedgerow::cli
