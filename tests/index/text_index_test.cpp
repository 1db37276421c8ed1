#include "index/text/text_index.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "flipped_bytes.h"

namespace hedgerow::index {
namespace {

constexpr Field kFields = 2;
using Words = std::vector<std::string>;
using Scores = std::map<EntityId, double>;

/// Short ones are common.
std::string RandomWord(test::Random& random) {
  std::string word;
  do {
    word += static_cast<char>('a' + random.Below(4));
  } while (!random.OneIn(3) && word.size() < 6);
  return word;
}

TextQuery RandomQuery(test::Random& random, int depth) {
  const auto field = static_cast<Field>(random.Below(kFields));
  TextQuery query{TextQuery::Term{field, RandomWord(random)}, random.OneIn(4) ? 2.5F : 1};
  if (depth > 0 && !random.OneIn(3)) {
    const auto clauses = [&](std::size_t count) {
      std::vector<TextQuery> queries;
      while (queries.size() < count) queries.push_back(RandomQuery(random, depth - 1));
      return queries;
    };
    query.form =
        TextQuery::Boolean{clauses(random.Below(5) / 2), clauses(random.Below(5)), clauses(random.Below(4) / 3)};
  } else if (random.OneIn(4)) {
    query.form = TextQuery::Phrase{field, {{RandomWord(random), 0}, {RandomWord(random), 1 + random.Below(2)}}};
  } else if (random.OneIn(5)) {
    query.form = TextQuery::Pattern{
        field, random.OneIn(2) ? TermsStartingWith(RandomWord(random)) : TermsNear(RandomWord(random), 1)};
  }
  return query;
}

/// Scores each document by the definitions.
class Model {
 public:
  [[nodiscard]] Scores Score(const TextQuery& query) const {
    Scores scores = std::visit([this](const auto& form) { return ScoreForm(form); }, query.form);
    for (auto& [id, score] : scores) score *= query.boost;
    return scores;
  }

  std::map<EntityId, std::array<Words, kFields>> documents;

 private:
  [[nodiscard]] Scores ScoreForm(const TextQuery::Term& term) const {
    return ScoreForm(TextQuery::Phrase{term.field, {{term.term, 0}}});
  }

  [[nodiscard]] Scores ScoreForm(const TextQuery::Phrase& phrase) const {
    const auto total = [&](const auto& count) {
      double sum = 0;
      for (const auto& [id, fields] : documents) sum += static_cast<double>(count(fields[phrase.field]));
      return sum;
    };
    const double rows = total([](const Words& words) { return !words.empty(); });
    const double average = total([](const Words& words) { return words.size(); }) / rows;
    double rarity = 0;
    for (const auto& term : phrase.terms) {
      const double having = total([&](const Words& words) { return std::ranges::count(words, term.first) > 0; });
      rarity += std::log(1 + (rows - having + 0.5) / (having + 0.5));
    }
    Scores scores;
    for (const auto& [id, fields] : documents) {
      const Words& words = fields[phrase.field];
      double repeats = 0;
      for (std::size_t at = 0; at + phrase.terms.back().second < words.size(); ++at) {
        repeats +=
            std::ranges::all_of(phrase.terms, [&](const auto& term) { return words[at + term.second] == term.first; })
                ? 1
                : 0;
      }
      if (repeats > 0)
        scores[id] = rarity * repeats / (repeats + 1.2 * (0.25 + 0.75 * static_cast<double>(words.size()) / average));
    }
    return scores;
  }

  [[nodiscard]] Scores ScoreForm(const TextQuery::Pattern& any) const {
    Scores scores;
    const auto fits = [&](const std::string& word) { return any.pattern->Test(word).likeness > 0; };
    for (const auto& [id, fields] : documents) {
      if (std::ranges::any_of(fields[any.field], fits)) scores[id] = 1;
    }
    return scores;
  }

  [[nodiscard]] Scores ScoreForm(const TextQuery::Boolean& all) const {
    Scores scores;
    std::vector<Scores> required;
    for (const TextQuery& clause : all.required) required.push_back(Score(clause));
    std::vector<Scores> counted = required;
    for (const TextQuery& clause : all.optional) counted.push_back(Score(clause));
    for (const Scores& clause : counted) {
      for (const auto& [id, score] : clause) scores[id] += score;
    }
    for (const Scores& clause : required)
      std::erase_if(scores, [&](const auto& entry) { return !clause.contains(entry.first); });
    for (const TextQuery& clause : all.excluded) {
      for (const auto& [id, score] : Score(clause)) scores.erase(id);
    }
    return scores;
  }

  template <class Form>
  [[nodiscard]] Scores ScoreForm(const Form& /*unused*/) const {
    ADD_FAILURE() << "the model lacks this form";
    return {};
  }
};

class TextIndexTest : public testing::Test {
 protected:
  void Put(EntityId id, const std::array<Words, kFields>& fields) {
    std::array<std::string, kFields> texts;
    std::array<std::vector<std::string_view>, kFields> strings;
    for (Field field = 0; field < kFields; ++field) {
      for (const std::string& word : fields[field]) texts[field] += word + ' ';
      strings[field] = {texts[field]};
    }
    index_.Put(id, Document(*Analyzer::Find("whitespace"), strings));
    model_.documents[id] = fields;
  }
  void PutRandom(EntityId id) {
    std::array<Words, kFields> fields{Words(random_.Below(3)), Words(random_.Below(random_.OneIn(20) ? 60 : 8))};
    for (Words& words : fields) std::ranges::generate(words, [this] { return RandomWord(random_); });
    Put(id, fields);
  }
  void Erase(EntityId id) {
    index_.Erase(id);
    model_.documents.erase(id);
  }
  TextIndex Sealed(const TextIndex& index, std::size_t most_kept = SIZE_MAX) {
    const TextIndex sealed =
        shelf_.Store([&](storage::SegmentWriter& segment) { return index.Seal(segment, {}, most_kept); });
    return TextIndex(kFields, shelf_.Reopened(sealed.GetEntries()));
  }

  void ExpectAgrees(const TextQuery& query) {
    const std::vector<TextMatch> all = index_.Search(query, SIZE_MAX, {});
    const Scores expected = model_.Score(query);
    ASSERT_EQ(all.size(), expected.size());
    for (const auto [score, id] : all) ASSERT_NEAR(score, expected.at(id), 1e-5 * score) << id;
    for (const std::size_t count : {1, 10}) {
      EXPECT_TRUE(
          std::ranges::equal(index_.Search(query, count, {}), std::span(all).first(std::min(count, all.size()))));
    }
  }

  test::Random random_{1};
  Shelf shelf_;
  TextIndex index_{kFields};
  Model model_;
};

TEST_F(TextIndexTest, AgreesWithTheModelUnderRandomWrites) {
  for (int round = 0; round < test::Rounds(8) && !HasFailure(); ++round) {
    const auto before = std::pair(index_, model_);
    for (std::size_t left = round % 8 == 0 ? 12'000 : random_.Below(700); left > 0; --left) {
      const EntityId id = random_.Below(9000) * 3;
      random_.OneIn(6) ? Erase(id) : PutRandom(id);
    }
    if (round % 3 != 2) index_ = Sealed(index_);
    if (round > 0 && random_.OneIn(5)) std::tie(index_, model_) = before;
    for (int i = 0; i < 25; ++i) ExpectAgrees(RandomQuery(random_, 2));
  }
}

TEST_F(TextIndexTest, ScoresDoNotDependOnTheRuns) {
  for (const std::size_t writes : {3000, 500, 200}) {
    index_ = Sealed(index_);
    for (std::size_t left = writes; left > 0; --left) PutRandom(random_.Below(5000));
  }
  ASSERT_EQ(index_.GetEntries().Runs().size(), 2U);
  const TextIndex whole = Sealed(index_, 0);
  ASSERT_EQ(whole.GetEntries().Runs().size(), 1U);
  for (int i = 0; i < test::Rounds(100); ++i) {
    const TextQuery query =
        i % 4 == 0 ? TextQuery{TextQuery::Likest{1, TermsNear(RandomWord(random_), 2)}} : RandomQuery(random_, 2);
    ASSERT_EQ(index_.Search(query, 50, {}), whole.Search(query, 50, {}));
  }
}

TEST_F(TextIndexTest, AnAttachedRunReplacesOlderEntries) {
  for (EntityId id = 0; id < 20; ++id) {
    if (id == 10) index_ = Sealed(index_);
    Put(id, {Words{"old"}, Words{}});
  }
  TextIndex older = std::exchange(index_, TextIndex(kFields));
  for (EntityId id = 5; id < 15; ++id) Put(id, {Words{"new"}, Words{}});
  older.Attach(Sealed(index_).GetEntries().Runs().front().run);
  index_ = older;
  for (const char* term : {"old", "new"}) ExpectAgrees({TextQuery::Term{0, term}});
}

TEST_F(TextIndexTest, AWordBeatsItsRarerMisspelling) {
  for (EntityId id = 0; id < 20; ++id) Put(id, {Words{id == 0 ? "hedje" : id < 10 ? "hedge" : "field"}, Words{}});
  const std::vector<TextMatch> matches = index_.Search({TextQuery::Likest{0, TermsNear("hedge", 2)}}, 20, {});
  ASSERT_EQ(matches.size(), 10U);
  EXPECT_EQ(matches.back().id, 0U);
  EXPECT_FLOAT_EQ(matches.back().score, 0.8F * matches.front().score);
}

TEST_F(TextIndexTest, SurvivesFlippedBytes) {
  for (EntityId id = 0; id < 300; ++id) PutRandom(id);
  index_ = Sealed(index_);
  ExpectSurvivesFlippedBytes(shelf_, index_.GetEntries(), [&](const TextIndex::Entries& entries) {
    const TextIndex index(kFields, entries);
    for (int i = 0; i < 10; ++i) EXPECT_LE(index.Search(RandomQuery(random_, 1), 5, {}).size(), 5U);
    Sealed(index, 0);
  });
}

std::size_t Edits(std::string_view from, std::string_view to) {
  if (from.empty() || to.empty()) return from.size() + to.size();
  const std::size_t edits = std::min({Edits(from.substr(1), to) + 1, Edits(from, to.substr(1)) + 1,
                                      Edits(from.substr(1), to.substr(1)) + (from[0] == to[0] ? 0 : 1)});
  const bool is_swap = from.size() > 1 && to.size() > 1 && from[0] == to[1] && from[1] == to[0];
  return is_swap ? std::min(edits, Edits(from.substr(2), to.substr(2)) + 1) : edits;
}

TEST(TermPatternTest, NearTermsAreThoseWithinTheEdits) {
  test::Random random(1);
  for (int round = 0; round < test::Rounds(3000); ++round) {
    const std::string wanted = RandomWord(random);
    const std::string term = RandomWord(random);
    const auto most = static_cast<unsigned>(random.Below(3));
    ASSERT_EQ(TermsNear(wanted, most)->Test(term).likeness > 0, Edits(wanted, term) <= most) << wanted << ' ' << term;
  }
  EXPECT_GT(TermsNear("naïve", 1)->Test("naive").likeness, 0) << "edits count characters";
}

}  // namespace
}  // namespace hedgerow::index
