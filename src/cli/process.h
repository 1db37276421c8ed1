#pragma once

#include <atomic>
#include <exception>
#include <string_view>

/// The standard streams and signals.
namespace hedgerow::cli {

/// Nobody reads standard output any more, as after `| head`. It is no failure.
class OutputClosed : public std::exception {};

/// Call first. Turns the signals of a closed pipe and a file size limit into errors of the write, and fills closed
/// standard descriptors, so that no file of a database can take their place and be printed to.
void PrepareStandardStreams();

/// Writes to standard output, unbuffered. Throws OutputClosed, or Error if that fails or is cancelled.
void Print(std::string_view text);

/// Writes to standard error, ignoring failure.
void PrintNotice(std::string_view text);

/// Returns a cleared flag that Ctrl-C sets from now on. Pressing it again a second or more later ends the process.
const std::atomic<bool>* CancelOnInterrupt();

}  // namespace hedgerow::cli
