#pragma once

#include <span>
#include <string>
#include <string_view>

namespace hedgerow {

/// For the end of an error message: ". Did you mean `x`?", with the candidate that `word` is most likely a slip
/// for. Empty if none is close.
[[nodiscard]] std::string SuggestNearMiss(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace hedgerow
