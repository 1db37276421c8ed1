#include "index/text/analyzer.h"

#include <gtest/gtest.h>

#include "support/random.h"

namespace hedgerow::index {
namespace {

/// With | after each.
std::string TermsOf(std::string_view analyzer, std::string_view text) {
  std::string terms;
  Analyzer::Find(analyzer)->ForEachTerm(
      text, [&](std::string_view term, std::uint32_t /*position*/) { terms.append(term) += '|'; });
  return terms;
}

TEST(AnalyzerTest, CutsAtUnicodeWordBoundaries) {
  const auto terms = [](std::string_view text) { return TermsOf("standard-no-stop-words", text); };
  EXPECT_EQ(terms("The TCP/IP-stack, re-run."), "the|tcp|ip|stack|re|run|");
  EXPECT_EQ(terms("don't 'quote' U.S.A. a..b a:b"), "don't|quote|u.s.a|a|b|a:b|");
  EXPECT_EQ(terms("3.14 1,000 10:30 v1.2 a.1 x86_64 __ _a"), "3.14|1,000|10|30|v1.2|a|1|x86_64|_a|");
  EXPECT_EQ(terms("me@example.org"), "me|example.org|");
  EXPECT_EQ(terms("ÉCOLE Ёж e\u0301t हिन्दी"), "école|ёж|e\u0301t|हिन्दी|");
  EXPECT_EQ(terms("東京タワーへ 한국어 ok🦔"), "東|京|タワー|へ|한국어|ok|🦔|");
  EXPECT_EQ(terms(" -- \xFF "), "");
}

TEST(AnalyzerTest, EachDoesWhatItsNameSays) {
  EXPECT_EQ(TermsOf("standard", "The hedge AND its birds"), "hedge|its|birds|");
  EXPECT_EQ(TermsOf("standard-folding", "Łódź Straße ﬁn Ærø İz e\u0301 が 한"), "lodz|strasse|fin|aero|iz|e|が|한|");
  EXPECT_EQ(TermsOf("simple", "R2-D2's the"), "r|d|s|the|");
  EXPECT_EQ(TermsOf("stop", "R2-D2's the"), "r|d|s|");
  EXPECT_EQ(TermsOf("whitespace", " R2-D2's\tthe\u3000end"), "R2-D2's|the|end|");
  EXPECT_EQ(TermsOf("keyword", "R2 D2"), "R2 D2|");
  EXPECT_EQ(TermsOf("cjk", "東京タワー、駅 ＡＢc한국어 ｶﾅ"), "東京|京タ|タワ|ワー|駅|abc|한국|국어|カナ|");
  EXPECT_EQ(TermsOf("english", "The dormouse's running generalizations"), "dormous|run|gener|");
  EXPECT_EQ(TermsOf("german", "Häuser"), TermsOf("german", "Haus"));
  EXPECT_EQ(TermsOf("russian", "Книги"), TermsOf("russian", "книгами"));
  EXPECT_EQ(Analyzer::Find("klingon"), nullptr);
}

TEST(AnalyzerTest, StopWordsKeepTheirPositions) {
  std::vector<std::uint32_t> positions;
  const auto note = [&](std::string_view /*term*/, std::uint32_t position) { positions.push_back(position); };
  EXPECT_EQ(Analyzer::Find("english")->ForEachTerm("end of the hedge is", note), 5U);
  EXPECT_EQ(positions, (std::vector<std::uint32_t>{0, 3}));
}

TEST(AnalyzerTest, AllTakeAnyBytes) {
  constexpr auto kParts = std::to_array<std::string_view>(
      {"a", "É", "'s", ".", "1", " ", "_", "東", "ｶ", "\u0301", "\xE2", "\x80", {"\0", 1}});
  test::Random random(1);
  for (const Analyzer& analyzer : Analyzer::All()) {
    for (int round = 0; round < test::Rounds(100); ++round) {
      std::string text;
      for (std::size_t left = random.Below(12); left > 0; --left) text += random.Pick(kParts);
      std::uint32_t next = 0;
      const std::uint32_t positions =
          analyzer.ForEachTerm(text, [&](std::string_view /*term*/, std::uint32_t position) {
            EXPECT_GE(position, std::exchange(next, position + 1));
          });
      EXPECT_GE(positions, next);
    }
  }
}

}  // namespace
}  // namespace hedgerow::index
