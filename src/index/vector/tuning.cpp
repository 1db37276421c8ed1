#include "index/vector/tuning.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "index/best.h"

namespace hedgerow::index {
namespace {

constexpr std::size_t kSamples = 64;
constexpr std::size_t kSamplesPerTask = 16;
constexpr std::size_t kNeighbours = 10;
constexpr double kRecallOfCodes = 0.995;
/// Above what users expect, since samples are few.
constexpr double kRecallOfWalks = 0.985;
constexpr float kLeastSlack = 1.0F / 64;
constexpr float kSlackStep = 1.2F;
constexpr float kMostSlack = 4;
constexpr std::size_t kMostCost = 1 << 16;

}  // namespace

WalkLimits WalkSettings::LimitsFor(std::size_t count) const {
  return {.breadth = std::max(count, kNeighbours), .returned = ShortlistFor(count), .slack = {slack}};
}

double WalkSettings::CostFor(std::size_t count) const {
  return cost * std::sqrt(static_cast<double>(std::max(count, kNeighbours)) / kNeighbours);
}

Tuning::Tuning(const Space& exact, std::span<const Row> members, ThreadPool& pool, const Interrupt& interrupt)
    : exact_(exact), members_(members), pool_(pool), interrupt_(interrupt) {
  const std::size_t count = std::min(kSamples, members.size());
  for (std::size_t i = 0; i < count; ++i) samples_.push_back(members[i * members.size() / count]);
  truth_ = Scan(exact, kNeighbours);
}

bool Tuning::CanRelyOn(const Space& approximate) const {
  return RecallOf(Scan(approximate, ShortlistFor(kNeighbours))) >= kRecallOfCodes;
}

WalkSettings Tuning::SettingsFor(const Hnsw& graph, const Space& space, FunctionRef<float(Row)> zero_for) const {
  Answers answers(samples_.size());
  std::vector<std::size_t> costs(samples_.size());
  for (WalkSettings settings{.slack = kLeastSlack};; settings.slack *= kSlackStep) {
    pool_.ForEach(samples_.size(), [&](std::size_t i) {
      interrupt_.Check();
      WalkLimits limits = settings.LimitsFor(kNeighbours);
      limits.slack.zero = zero_for(samples_[i]);
      limits.slack.most_measured = kMostCost;
      limits.avoided = samples_[i];  // Its own links would give its neighbours away.
      const RowRuler ruler(space, samples_[i]);
      Walked walked = *graph.Walk(ruler, graph.Descend(ruler, 0, samples_[i]), 0, limits);
      answers[i] = std::move(walked.nearest);
      costs[i] = walked.measured;
    });
    settings.cost = static_cast<std::uint32_t>(std::reduce(costs.begin(), costs.end()) / costs.size());
    if (settings.slack > kMostSlack || settings.cost >= kMostCost / 2 || RecallOf(answers) >= kRecallOfWalks) {
      return settings;
    }
  }
}

Tuning::Answers Tuning::Scan(const Space& space, std::size_t count) const {
  std::vector<Best<Near>> best(samples_.size(), Best<Near>(count));
  pool_.ForEach((samples_.size() + kSamplesPerTask - 1) / kSamplesPerTask, [&](std::size_t task) {
    std::array<Near, 64> measured;  // So few that their vectors stay in the cache from one sample to the next.
    for (std::size_t first = 0; first < members_.size(); first += measured.size()) {
      interrupt_.Check();
      const std::span<const Row> rows = members_.subspan(first, std::min(measured.size(), members_.size() - first));
      for (std::size_t i = task * kSamplesPerTask; i < std::min(samples_.size(), (task + 1) * kSamplesPerTask); ++i) {
        space.Measure(samples_[i], rows, measured.data());
        for (const Near near : std::span(measured).first(rows.size())) {
          if (near.GetRow() != samples_[i]) best[i].Offer(near);
        }
      }
    }
  });
  Answers answers;
  for (Best<Near>& nearest : best) answers.push_back(nearest.Take());
  return answers;
}

double Tuning::RecallOf(const Answers& answers) const {
  std::size_t wanted = 0;
  std::size_t found = 0;
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    if (truth_[i].empty()) continue;
    // By distance, since any of several rows that tie will do.
    const auto is_near_enough = [&](Near answer) {
      const Row row = answer.GetRow();
      exact_.Measure(samples_[i], {&row, 1}, &answer);
      return row != samples_[i] && answer.GetDistance() <= truth_[i].back().GetDistance();
    };
    wanted += truth_[i].size();
    found += std::min<std::size_t>(truth_[i].size(), std::ranges::count_if(answers[i], is_near_enough));
  }
  return wanted == 0 ? 1 : static_cast<double>(found) / static_cast<double>(wanted);
}

}  // namespace hedgerow::index
