#include "server/refusal.h"

#include <new>

#include "functions/text.h"
#include "server/versions_map.h"

namespace hedgerow::server {
namespace {

/// A message may quote a file, and a driver drops its connection over text that is not UTF-8.
std::string AsUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const functions::CodePoint next = functions::FirstCodePoint(text);
    functions::AppendCodePoint(next.value, valid);
    text.remove_prefix(next.bytes);
  }
  return valid;
}

}  // namespace

Failure::Failure(const std::exception& exception) : message(AsUtf8(exception.what())) {
  if (const auto* refusal = dynamic_cast<const Refusal*>(&exception)) {
    status = refusal->OwnStatus();
  } else if (const auto* error = dynamic_cast<const Error*>(&exception)) {
    status = error->Status();
    if (const auto* unmet = dynamic_cast<const ExpectationError*>(error))
      details = {{"expected", MapOf(unmet->Expected())}, {"actual", MapOf(unmet->Actual())}};
    if (const std::optional<SourcePosition>& at = error->Position())
      message += fmt::format(" (line {}, column {} (offset: {}))", at->line, at->column, at->offset);
  } else {
    const bool lacks_memory = dynamic_cast<const std::bad_alloc*>(&exception) != nullptr;
    status = Error(lacks_memory ? ErrorCode::kMemoryLimit : ErrorCode::kInternal, {}).Status();
  }
}

}  // namespace hedgerow::server
