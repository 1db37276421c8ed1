#include "functions/regex.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <re2/re2.h>

#include <array>
#include <memory>

#include "base/error.h"

namespace hedgerow::functions {
namespace {

constexpr std::uint32_t kMaxBacktrackingSteps = 10'000'000;
constexpr std::uint32_t kMaxBacktrackingKibibytes = 64 * 1024;

struct Release {
  void operator()(pcre2_code* code) const { pcre2_code_free(code); }
  void operator()(pcre2_match_context* context) const { pcre2_match_context_free(context); }
  void operator()(pcre2_match_data* data) const { pcre2_match_data_free(data); }
};

PCRE2_SPTR BytesOf(std::string_view text) { return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data()); }

std::string ReasonFor(int code) {
  std::array<PCRE2_UCHAR, 256> reason{};
  pcre2_get_error_message(code, reason.data(), reason.size());
  return reinterpret_cast<const char*>(reason.data());
}

/// For the patterns that RE2 refuses.
class Backtracker {
 public:
  explicit Backtracker(std::string_view pattern) : limits_(pcre2_match_context_create(nullptr)) {
    int error = 0;
    PCRE2_SIZE offset = 0;
    code_.reset(pcre2_compile(BytesOf(pattern), pattern.size(),
                              PCRE2_UTF | PCRE2_MATCH_INVALID_UTF | PCRE2_ANCHORED | PCRE2_ENDANCHORED, &error, &offset,
                              nullptr));
    if (!code_) ThrowInvalidRegex(ReasonFor(error));
    if (!limits_) throw std::bad_alloc();
    pcre2_set_match_limit(limits_.get(), kMaxBacktrackingSteps);
    pcre2_set_heap_limit(limits_.get(), kMaxBacktrackingKibibytes);
  }

  [[nodiscard]] bool Matches(std::string_view text) const {
    // This holds the memory of backtracking, so it is not kept.
    const std::unique_ptr<pcre2_match_data, Release> match(pcre2_match_data_create(1, nullptr));
    if (!match) throw std::bad_alloc();
    const int result = pcre2_match(code_.get(), BytesOf(text), text.size(), 0, 0, match.get(), limits_.get());
    if (result >= PCRE2_ERROR_NOMATCH) return result != PCRE2_ERROR_NOMATCH;
    Throw(ErrorCode::kArgument,
          "The regular expression backtracks too much on this text ({}): the limits are {} steps and {} MiB",
          ReasonFor(result), kMaxBacktrackingSteps, kMaxBacktrackingKibibytes / 1024);
  }

 private:
  std::unique_ptr<pcre2_code, Release> code_;
  std::unique_ptr<pcre2_match_context, Release> limits_;
};

/// Has one of the two matchers, unless it is unused.
struct Compiled {
  std::string pattern;
  std::unique_ptr<RE2> automaton;
  std::unique_ptr<Backtracker> backtracker;
};

/// The result lives until this thread's next call.
const Compiled& Compile(std::string_view pattern) {
  thread_local std::array<Compiled, 8> cache;
  thread_local std::size_t compilations = 0;
  for (const Compiled& entry : cache) {
    if ((entry.automaton || entry.backtracker) && entry.pattern == pattern) return entry;
  }
  const std::string translated = TranslateJavaPattern(pattern);
  Compiled compiled{std::string(pattern)};
  compiled.automaton = std::make_unique<RE2>(translated, RE2::Quiet);
  if (!compiled.automaton->ok()) {
    compiled.automaton.reset();
    compiled.backtracker = std::make_unique<Backtracker>(translated);
  }
  return cache[compilations++ % cache.size()] = std::move(compiled);
}

}  // namespace

bool MatchesWhole(std::string_view text, std::string_view pattern) {
  const Compiled& compiled = Compile(pattern);
  if (compiled.backtracker) return compiled.backtracker->Matches(text);
  return RE2::FullMatch({text.data(), text.size()}, *compiled.automaton);
}

void ThrowInvalidRegex(std::string_view reason) { Throw(ErrorCode::kSemantic, "Invalid Regex: {}", reason); }

}  // namespace hedgerow::functions
