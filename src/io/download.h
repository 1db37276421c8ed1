#pragma once

#include <string>
#include <string_view>

#include "base/function_ref.h"

namespace hedgerow::io {

/// Fetches an http or https URL and hands its body to `receive`, which also gets empty pieces while nothing comes.
/// `check` sees the URL, and each that it redirects to, before that is fetched. Either may throw to stop.
/// Throws Error(kInvalidInput) if the fetch fails.
void Download(std::string url, FunctionRef<void(const std::string& url)> check,
              FunctionRef<void(std::string_view bytes)> receive);

}  // namespace hedgerow::io
