#include "index/text/lucene_syntax.h"

#include <gtest/gtest.h>

#include "index/text/text_index.h"
#include "support/fails_with.h"
#include "support/random.h"

namespace hedgerow::index {
namespace {

class LuceneSyntaxTest : public testing::Test {
 protected:
  LuceneSyntaxTest() {
    Add({{"Hazel"}, {"The dormouse eats hazel nuts"}});
    Add({{"Holly"}, {"A thrush eats red berries", "winter food"}});
    Add({{"Blackthorn"}, {"Sloes and red-black TCP/IP 🦔"}});
    Add({{}, {"nuts of the oak"}});
  }

  [[nodiscard]] std::vector<TextMatch> Matches(std::string_view text) const {
    return index_.Search(ParseLuceneQuery(text, analyzer_, fields_), SIZE_MAX, {});
  }
  /// The ids, as digits in ascending order.
  [[nodiscard]] std::string Found(std::string_view text) const {
    std::string ids;
    for (const TextMatch& match : Matches(text)) ids += std::to_string(match.id);
    std::ranges::sort(ids);
    return ids;
  }
  [[nodiscard]] testing::AssertionResult Refuses(std::string_view text, std::string_view cause) const {
    return test::FailsWith(ErrorCode::kArgument, cause, [&] { static_cast<void>(Matches(text)); });
  }

 private:
  void Add(const std::vector<std::vector<std::string_view>>& fields) {
    index_.Put(index_.GetEntries().Size(), Document(analyzer_, fields));
  }

  const Analyzer& analyzer_ = *Analyzer::Find("standard");
  std::vector<std::string> fields_{"name", "body"};
  TextIndex index_{2};
};

TEST_F(LuceneSyntaxTest, Operators) {
  for (const char* text : {"nuts red", "nuts OR red", "nuts || red", "nuts - red", "nuts and red", "nuts\u3000red"})
    EXPECT_EQ(Found(text), "0123") << text;
  for (const char* text :
       {"nuts AND eats", "nuts && eats", "+nuts +eats", "nuts -oak", "nuts NOT oak", "nuts AND !oak"})
    EXPECT_EQ(Found(text), "0") << text;
  EXPECT_EQ(Found("+eats oak"), "01");
  EXPECT_EQ(Found("oak OR eats AND red"), "1") << "AND requires its neighbours";
  EXPECT_EQ(Found("oak OR (eats AND red)"), "13");
  EXPECT_EQ(Found("-oak"), "");
  EXPECT_EQ(Found("*:* -oak"), "012");
  EXPECT_EQ(Found("the AND oak AND (of)"), "3");
  EXPECT_EQ(Found("ANDY NOTE ORE"), "");
}

TEST_F(LuceneSyntaxTest, Fields) {
  EXPECT_EQ(Found("name:(holly nuts)"), "1");
  EXPECT_EQ(Found("name : hazel body:oak"), "03");
  EXPECT_EQ(Found("name:*"), "012");
  EXPECT_EQ(Found("*:holly"), "1");
  EXPECT_EQ(Found("colour:red"), "");
  EXPECT_EQ(Found("colour:red AND nuts"), "");
}

TEST_F(LuceneSyntaxTest, Phrases) {
  EXPECT_EQ(Found(R"("eats hazel")"), "0");
  EXPECT_EQ(Found(R"("eats nuts")"), "");
  EXPECT_EQ(Found(R"("eats nuts"~1)"), "0");
  EXPECT_EQ(Found(R"("nuts hazel"~1)"), "");
  EXPECT_EQ(Found(R"("nuts hazel"~2)"), "0");
  EXPECT_EQ(Found(R"("nuts in an oak")"), "3");
  EXPECT_EQ(Found(R"("oak oak"~5)"), "");
  EXPECT_EQ(Found(R"("berries winter")"), "");
  EXPECT_EQ(Found(R"("tcp/ip" "")"), "2");
}

TEST_F(LuceneSyntaxTest, Patterns) {
  EXPECT_EQ(Found("H*"), "01");
  EXPECT_EQ(Found("*thorn o?k"), "23");
  EXPECT_EQ(Found(R"(h\* o\?k)"), "");
  EXPECT_EQ(Found("/h(azel|olly)/"), "01");
  EXPECT_EQ(Found("/oa|oak/"), "3");
  EXPECT_EQ(Found("HZAEL~1 hly~1"), "0");
  EXPECT_EQ(Found("hly~"), "1");
  EXPECT_EQ(Found("dormouze~0.8"), "0");
  EXPECT_EQ(Found("dormouze~0"), "");
  EXPECT_EQ(Found("name:[Blackthorn TO hazel]"), "02");
  EXPECT_EQ(Found("name:{blackthorn TO holly}"), "0");
  EXPECT_EQ(Found(R"(name:["hazel" TO *])"), "01");
}

TEST_F(LuceneSyntaxTest, Escapes) {
  EXPECT_EQ(Found(R"(tcp\/ip)"), "2");
  EXPECT_EQ(Found("black-oak"), "23");
  EXPECT_EQ(Found(R"(\Oak \AND \Dormouse)"), "03");
  EXPECT_EQ(Found("\\u006fak \\uD83E\\uDD94"), "23");
}

TEST_F(LuceneSyntaxTest, BoostsMultiplyScores) {
  const float plain = Matches("oak").at(0).score;
  EXPECT_FLOAT_EQ(Matches("oak^2.5").at(0).score, 2.5F * plain);
  EXPECT_FLOAT_EQ(Matches("(oak^2 fir)^3").at(0).score, 6 * plain);
  EXPECT_EQ(Matches("oa*^4").at(0).score, 4);
  EXPECT_EQ(Matches("oak^0").at(0).score, 0);
}

TEST_F(LuceneSyntaxTest, SaysWhatIsWrongAndWhere) {
  EXPECT_TRUE(Refuses("é AND", "Cannot parse 'é AND': a term is missing at character 6"));
  for (const char* text : {"", " ", "OR a", "a OR OR b", "a:", "()", "a:b:c", "a -", "~", "a]"})
    EXPECT_TRUE(Refuses(text, "a term is missing")) << text;
  EXPECT_TRUE(Refuses("tcp/ip", "a closing / is missing"));
  EXPECT_TRUE(Refuses("\"a", "a closing \" is missing"));
  EXPECT_TRUE(Refuses("(a", "a closing ) is missing"));
  EXPECT_TRUE(Refuses("a)", "closes nothing"));
  EXPECT_TRUE(Refuses("a\\", "escapes nothing"));
  EXPECT_TRUE(Refuses("\\u12", "four hexadecimal digits"));
  EXPECT_TRUE(Refuses("a^b", "a number is missing"));
  EXPECT_TRUE(Refuses("[a b]", "TO is missing"));
  EXPECT_TRUE(Refuses("/(/", "regular expression"));
  EXPECT_TRUE(Refuses(std::string(1'000'000, '('), "nest more than 200 deep"));
}

TEST_F(LuceneSyntaxTest, AnyTextIsAQueryOrAnError) {
  constexpr auto kParts = std::to_array<std::string_view>(
      {"oak", "red", " ",  " ",   "AND", "NOT", " TO ", "name", ":", "(", ")",
       "[",   "}",   "\"", "/",   "\\",  "u",   "*",    "?",    "~", "^", "99999999999999999999",
       ".",   "+",   "-",  "\xFF"});
  test::Random random(1);
  for (int round = 0; round < test::Rounds(5000); ++round) {
    std::string text;
    for (std::size_t left = random.Below(9); left > 0; --left) text += random.Pick(kParts);
    try {
      for (const TextMatch& match : Matches(text)) ASSERT_TRUE(match.score >= 0 && match.score < 1e30F) << text;
    } catch (const Error& error) {
      ASSERT_EQ(error.Code(), ErrorCode::kArgument) << text;
    }
  }
}

}  // namespace
}  // namespace hedgerow::index
