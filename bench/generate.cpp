// Writes the benchmark's social graph as CSV files with neo4j-admin headers.
//
// Each person has about ten outgoing KNOWS relationships, with heavy-tailed degrees. Most stay inside a community and
// some close triangles. Ids are shuffled, so file order gives no locality. The output depends only on the arguments.
#include <fmt/os.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <numeric>
#include <string>
#include <vector>

namespace {

namespace fs = std::filesystem;
using Numbers = std::vector<std::uint32_t>;

constexpr std::uint32_t kCities = 1000;
constexpr std::uint32_t kTags = 10000;
constexpr std::uint32_t kCommunitySize = 500;
constexpr std::uint32_t kFewestPersons = 1000;

/// SplitMix64, since the standard library's distributions differ between implementations.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint32_t Below(std::size_t end) { return static_cast<std::uint32_t>(Next() % end); }
  double Unit() { return static_cast<double>(Next() >> 11) * 0x1p-53; }
  /// Favours small values: the density falls as 1/sqrt(x).
  std::uint32_t Skewed(std::uint32_t end) {
    const double unit = Unit();
    return static_cast<std::uint32_t>(unit * unit * end);
  }

 private:
  std::uint64_t Next() {
    std::uint64_t word = state_ += 0x9e3779b97f4a7c15;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
  }

  std::uint64_t state_;
};

Numbers Shuffled(std::uint32_t count, Random& random) {
  Numbers numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (std::uint32_t i = count - 1; i > 0; --i) std::swap(numbers[i], numbers[random.Below(i + 1)]);
  return numbers;
}

std::vector<Numbers> MakeFriendships(std::uint32_t persons, Random& random) {
  std::vector<Numbers> friends_of(persons);
  for (std::uint32_t person = 0; person < persons; ++person) {
    const auto degree = static_cast<std::uint32_t>(std::min(2000.0, 5.5 / std::sqrt(1 - random.Unit())));
    const std::uint32_t community = person / kCommunitySize * kCommunitySize;
    Numbers& friends = friends_of[person];
    for (std::uint32_t i = 0; i < degree; ++i) {
      const double kind = random.Unit();
      std::uint32_t other = kind < 0.75 ? community + random.Skewed(kCommunitySize) : random.Skewed(persons);
      if (kind < 0.2 && !friends.empty()) {
        const Numbers& theirs = friends_of[friends[random.Below(friends.size())]];
        if (!theirs.empty()) other = theirs[random.Below(theirs.size())];
      }
      if (other != person && other < persons && std::ranges::count(friends, other) == 0) friends.push_back(other);
    }
  }
  return friends_of;
}

fmt::ostream Create(const fs::path& path, std::string_view header) {
  fmt::ostream file = fmt::output_file(path.string());
  file.print("{}\n", header);
  return file;
}

void WriteCitiesAndTags(const fs::path& folder) {
  fmt::ostream cities = Create(folder / "City.csv", "id:ID(City),name,country");
  for (std::uint32_t id = 0; id < kCities; ++id) cities.print("{0},city{0},country{1}\n", id, id % 50);
  fmt::ostream tags = Create(folder / "Tag.csv", "id:ID(Tag),name");
  for (std::uint32_t id = 0; id < kTags; ++id) tags.print("{0},tag{0}\n", id);
}

void WritePersons(const fs::path& folder, std::uint32_t count, Random& random) {
  const Numbers id_of = Shuffled(count, random);
  Numbers person_with(count);
  for (std::uint32_t person = 0; person < count; ++person) person_with[id_of[person]] = person;
  const std::vector<Numbers> friends_of = MakeFriendships(count, random);

  fmt::ostream persons = Create(folder / "Person.csv", "id:ID(Person),name,age:long,score:double");
  fmt::ostream knows = Create(folder / "KNOWS.csv", ":START_ID(Person),:END_ID(Person),since:long");
  fmt::ostream lives_in = Create(folder / "LIVES_IN.csv", ":START_ID(Person),:END_ID(City)");
  fmt::ostream likes = Create(folder / "LIKES.csv", ":START_ID(Person),:END_ID(Tag)");
  for (std::uint32_t id = 0; id < count; ++id) {
    const std::uint32_t community = person_with[id] / kCommunitySize;
    const std::uint32_t name = random.Below(100000);
    const std::uint32_t age = 18 + random.Below(70);
    persons.print("{},name{},{},{:.6f}\n", id, name, age, random.Unit());
    for (const std::uint32_t other : friends_of[person_with[id]]) {
      knows.print("{},{},{}\n", id, id_of[other], 1990 + random.Below(35));
    }
    lives_in.print("{},{}\n", id, random.Unit() < 0.6 ? community % kCities : random.Skewed(kCities));
    const std::uint32_t popular_tag = random.Skewed(kTags);
    const std::uint32_t local_tag = (community * 7 + random.Skewed(20)) % kTags;
    likes.print("{},{}\n", id, popular_tag);
    if (local_tag != popular_tag) likes.print("{},{}\n", id, local_tag);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 3 || std::stol(argv[2]) < kFewestPersons) {
    fmt::print(stderr, "usage: {} FOLDER PERSONS [SEED]   (PERSONS is at least {})\n", argv[0], kFewestPersons);
    return 2;
  }
  Random random(argc > 3 ? std::stoull(argv[3]) : 1);
  fs::create_directories(argv[1]);
  WriteCitiesAndTags(argv[1]);
  WritePersons(argv[1], static_cast<std::uint32_t>(std::stoul(argv[2])), random);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
