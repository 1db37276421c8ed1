#pragma once

#include <cstddef>
#include <string>
#include <string_view>

/// All are thread-safe.
namespace hedgerow::server {

/// Argon2id with a new salt, in its standard text form. It takes some tens of milliseconds, as does the next.
[[nodiscard]] std::string HashPassword(std::string_view password);
[[nodiscard]] bool MatchesHash(std::string_view password, const std::string& hash);

/// A quick digest under a key that this process alone has, by which to know a password again.
[[nodiscard]] std::string Fingerprint(std::string_view password);

/// Letters and digits that nobody can guess.
[[nodiscard]] std::string RandomText(std::size_t length);

}  // namespace hedgerow::server
