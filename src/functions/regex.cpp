#include "functions/regex.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <re2/re2.h>

#include <array>
#include <memory>
#include <vector>

#include "base/error.h"
#include "functions/text.h"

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
    code_.reset(
        pcre2_compile(BytesOf(pattern), pattern.size(), PCRE2_UTF | PCRE2_MATCH_INVALID_UTF, &error, &offset, nullptr));
    if (!code_) ThrowInvalidRegex(ReasonFor(error));
    if (!limits_) throw std::bad_alloc();
    pcre2_set_match_limit(limits_.get(), kMaxBacktrackingSteps);
    pcre2_set_heap_limit(limits_.get(), kMaxBacktrackingKibibytes);
  }

  /// Returns the groups of the first match from `start`, or none.
  [[nodiscard]] std::vector<std::string_view> Find(std::string_view text, std::size_t start,
                                                   std::uint32_t options) const {
    // This holds the memory of backtracking, so it is not kept.
    const std::unique_ptr<pcre2_match_data, Release> match(pcre2_match_data_create_from_pattern(code_.get(), nullptr));
    if (!match) throw std::bad_alloc();
    const int result = pcre2_match(code_.get(), BytesOf(text), text.size(), start, options, match.get(), limits_.get());
    if (result >= PCRE2_ERROR_NOMATCH) {
      std::vector<std::string_view> groups(result > 0 ? pcre2_get_ovector_count(match.get()) : 0);
      const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(match.get());
      for (std::size_t i = 0; i < groups.size(); ++i) {
        if (bounds[2 * i] != PCRE2_UNSET) groups[i] = text.substr(bounds[2 * i], bounds[(2 * i) + 1] - bounds[2 * i]);
      }
      return groups;
    }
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

std::vector<std::string_view> Find(const Compiled& compiled, std::string_view text, std::size_t start) {
  if (compiled.backtracker) return compiled.backtracker->Find(text, start, 0);
  const int count = compiled.automaton->NumberOfCapturingGroups() + 1;
  std::vector<re2::StringPiece> pieces(count);
  std::vector<std::string_view> groups;
  if (!compiled.automaton->Match({text.data(), text.size()}, start, text.size(), RE2::UNANCHORED, pieces.data(), count))
    return groups;
  groups.reserve(count);
  for (const re2::StringPiece& piece : pieces) groups.emplace_back(piece.data(), piece.size());
  return groups;
}

}  // namespace

void ForEachMatch(std::string_view text, std::string_view pattern, FunctionRef<void(Groups)> visit) {
  const Compiled& compiled = Compile(pattern);
  for (std::size_t start = 0;;) {
    const std::vector<std::string_view> groups = Find(compiled, text, start);
    if (groups.empty()) return;
    visit(groups);
    start = static_cast<std::size_t>(groups[0].data() - text.data()) + groups[0].size();
    if (!groups[0].empty()) continue;
    if (start == text.size()) return;
    start += FirstCodePoint(text.substr(start)).bytes;
  }
}

bool MatchesWhole(std::string_view text, std::string_view pattern) {
  const Compiled& compiled = Compile(pattern);
  if (compiled.backtracker) return !compiled.backtracker->Find(text, 0, PCRE2_ANCHORED | PCRE2_ENDANCHORED).empty();
  return RE2::FullMatch({text.data(), text.size()}, *compiled.automaton);
}

void ThrowInvalidRegex(std::string_view reason) { Throw(ErrorCode::kSemantic, "Invalid Regex: {}", reason); }

}  // namespace hedgerow::functions
