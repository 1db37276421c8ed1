#include "server/auth/password.h"

#include <sodium.h>

#include <array>
#include <mutex>
#include <new>

#include "base/error.h"

namespace hedgerow::server {
namespace {

// OWASP's recommendation for Argon2id.
constexpr unsigned kPasses = 2;
constexpr std::size_t kMemoryBytes = std::size_t{19} << 20;

/// One hash is computed at a time, so a flood of log-ons takes one core and one lot of memory.
std::mutex hashing;

void StartSodium() {
  static const bool kHasStarted = sodium_init() >= 0;
  if (!kHasStarted) Throw(ErrorCode::kInternal, "libsodium cannot start");
}

}  // namespace

std::string HashPassword(std::string_view password) {
  StartSodium();
  std::array<char, crypto_pwhash_argon2id_STRBYTES> hash{};
  const std::lock_guard lock(hashing);
  if (crypto_pwhash_argon2id_str(hash.data(), password.data(), password.size(), kPasses, kMemoryBytes) != 0)
    throw std::bad_alloc();
  return hash.data();
}

bool MatchesHash(std::string_view password, const std::string& hash) {
  StartSodium();
  const std::lock_guard lock(hashing);
  return crypto_pwhash_argon2id_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

std::string Fingerprint(std::string_view password) {
  static const std::string kKey = RandomText(crypto_generichash_KEYBYTES);
  const auto bytes_of = [](std::string_view text) { return reinterpret_cast<const unsigned char*>(text.data()); };
  std::array<unsigned char, crypto_generichash_BYTES> digest{};
  crypto_generichash(digest.data(), digest.size(), bytes_of(password), password.size(), bytes_of(kKey), kKey.size());
  return {digest.begin(), digest.end()};
}

std::string RandomText(std::size_t length) {
  // Without those that are mistaken for each other.
  constexpr std::string_view kAlphabet = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";
  StartSodium();
  std::string text(length, ' ');
  for (char& each : text) each = kAlphabet[randombytes_uniform(kAlphabet.size())];
  return text;
}

}  // namespace hedgerow::server
