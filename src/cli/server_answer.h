#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "hedgerow/result.h"
#include "io/http_client.h"

/// Reads what the Query API answers in typed JSON.
namespace hedgerow::cli {

/// Throws the ServerError or ExpectationError that it reports, or Error(kIo) if it is no answer of that API.
[[nodiscard]] Map ReadAnswer(const io::HttpResponse& response, std::string_view origin);

[[nodiscard]] Result ResultIn(const Map& answer);
/// Zero if it has no bookmark.
[[nodiscard]] std::uint64_t CommitIn(const Map& answer);
[[nodiscard]] std::string TransactionIn(const Map& answer);

}  // namespace hedgerow::cli
