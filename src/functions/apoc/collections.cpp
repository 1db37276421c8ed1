// apoc.coll. Where APOC leaves the order of a set open, elements keep that of their first appearance.
#include <map>
#include <random>
#include <set>

#include "base/error.h"
#include "functions/apoc/apoc.h"
#include "value/compare.h"

namespace hedgerow::functions::apoc {
namespace {

using enum Nulls;

struct Less {
  bool operator()(const Value& left, const Value& right) const { return value::Order(left, right) < 0; }
};
using Set = std::set<Value, Less>;

/// Null counts as empty.
Arguments Elements(const Value& list) { return list.IsNull() ? Arguments() : Arguments(list.AsList()); }
Set SetOf(const Value& list) { return {Elements(list).begin(), Elements(list).end()}; }

/// Each distinct element with how often it comes.
std::vector<std::pair<Value, std::int64_t>> Tally(Arguments list) {
  std::vector<std::pair<Value, std::int64_t>> tally;
  std::map<Value, std::size_t, Less> places;
  for (const Value& element : list) {
    const auto [place, is_new] = places.try_emplace(element, tally.size());
    if (is_new) tally.emplace_back(element, 0);
    ++tally[place->second].second;
  }
  return tally;
}

List Distinct(Arguments list) {
  List distinct;
  for (auto& [element, count] : Tally(list)) distinct.push_back(std::move(element));
  return distinct;
}

List Joined(Arguments first, Arguments second) {
  List joined(first.begin(), first.end());
  joined.insert(joined.end(), second.begin(), second.end());
  return joined;
}

List Keeping(const Value& list, const Value& others, bool if_among_them) {
  const Set among = SetOf(others);
  List kept(Elements(list).begin(), Elements(list).end());
  std::erase_if(kept, [&](const Value& element) { return among.contains(element) != if_among_them; });
  return kept;
}

Value ToSet(Arguments a) { return Distinct(a[0].AsList()); }
Value UnionAll(Arguments a) {
  return a[0].IsNull() && a[1].IsNull() ? Value() : Joined(Elements(a[0]), Elements(a[1]));
}
Value Union(Arguments a) {
  return a[0].IsNull() && a[1].IsNull() ? Value() : Distinct(Joined(Elements(a[0]), Elements(a[1])));
}
Value Intersection(Arguments a) { return Distinct(Keeping(a[0], a[1], true)); }
Value RemoveAll(Arguments a) { return a[0].IsNull() ? Value() : Keeping(a[0], a[1], false); }
Value Subtract(Arguments a) { return a[0].IsNull() ? Value() : Distinct(Keeping(a[0], a[1], false)); }
Value Disjunction(Arguments a) { return Distinct(Joined(Keeping(a[0], a[1], false), Keeping(a[1], a[0], false))); }
Value ContainsAll(Arguments a) {
  return !Elements(a[0]).empty() && !a[1].IsNull() && Keeping(a[1], a[0], false).empty();
}
Value ContainsDuplicates(Arguments a) { return SetOf(a[0]).size() < Elements(a[0]).size(); }

Value IndexOf(Arguments a) {
  const Arguments list = Elements(a[0]);
  const auto found = std::ranges::find_if(list, [&](const Value& each) { return value::Equivalent(each, a[1]); });
  return found == list.end() || a[1].IsNull() ? -1 : found - list.begin();
}
Value Contains(Arguments a) { return SetOf(a[0]).contains(a[1]); }
Value Occurrences(Arguments a) {
  return std::ranges::count_if(Elements(a[0]), [&](const Value& each) { return value::Equivalent(each, a[1]); });
}

Value Duplicates(Arguments a) {
  List repeated;
  for (const auto& [element, count] : Tally(Elements(a[0]))) {
    if (count > 1) repeated.push_back(element);
  }
  return repeated;
}

Value Frequencies(Arguments a) {
  List frequencies;
  for (const auto& [element, count] : Tally(Elements(a[0])))
    frequencies.emplace_back(Map{{"item", element}, {"count", count}});
  return frequencies;
}

Value FrequenciesAsMap(Arguments a) {
  Map frequencies;
  for (const auto& [element, count] : Tally(Elements(a[0])))
    frequencies[element.Is(ValueKind::kString) ? std::string(element.AsString()) : element.ToString()] = count;
  return frequencies;
}

List Sorted(const Value& list) {
  List sorted(Elements(list).begin(), Elements(list).end());
  std::ranges::stable_sort(sorted, Less());
  return sorted;
}
Value Sort(Arguments a) { return Sorted(a[0]); }
Value IsEqualCollection(Arguments a) {
  return a[0].IsNull() == a[1].IsNull() && std::ranges::equal(Sorted(a[0]), Sorted(a[1]), value::Equivalent);
}

/// Descending, unless the key starts with ^.
Value SortByKey(Arguments a, const CallContext& context) {
  const bool ascends = a[1].AsString().starts_with('^');
  std::vector<std::pair<Value, Value>> keyed;
  for (const Value& element : a[0].AsList())
    keyed.emplace_back(ReadField(element, a[1].AsString().substr(ascends ? 1 : 0), context), element);
  std::ranges::stable_sort(keyed, [&](const auto& left, const auto& right) {
    if (left.first.IsNull() || right.first.IsNull()) return ascends ? !right.first.IsNull() : !left.first.IsNull();
    return ascends ? Less()(left.first, right.first) : Less()(right.first, left.first);
  });
  List sorted;
  for (auto& [key, element] : keyed) sorted.push_back(std::move(element));
  return sorted;
}

Value Min(Arguments a) { return a[0].AsList().empty() ? Value() : *std::ranges::min_element(a[0].AsList(), Less()); }
Value Max(Arguments a) {
  Value greatest;
  for (const Value& each : a[0].AsList()) {
    if (greatest.IsNull() || (!each.IsNull() && Less()(greatest, each))) greatest = each;
  }
  return greatest;
}

Value Sum(Arguments a) {
  double sum = 0;
  for (const Value& each : a[0].AsList()) sum += each.AsFloat();
  return a[0].AsList().empty() ? Value() : sum;
}
Value Average(Arguments a) {
  return a[0].AsList().empty() ? Value() : Sum(a).AsFloat() / static_cast<double>(a[0].AsList().size());
}
Value SumLongs(Arguments a) {
  Value sum = 0;
  for (const Value& each : a[0].AsList()) sum = Add(sum, Truncated(each));
  return sum;
}

void FlattenInto(const List& list, bool is_recursive, List& flat) {
  for (const Value& element : list) {
    if (is_recursive && element.Is(ValueKind::kList)) {
      FlattenInto(element.AsList(), true, flat);
    } else {
      flat.insert(flat.end(), AsElements(element).begin(), AsElements(element).end());
    }
  }
}

Value Flatten(Arguments a, const CallContext& context) {
  CheckRoomToUnshare(a[0], context);
  List flat;
  if (!a[0].IsNull()) FlattenInto(a[0].AsList(), At(a, 1, false) == Value(true), flat);
  return flat;
}

Value Zip(Arguments a) {
  List pairs;
  for (const Value& left : a[0].AsList()) pairs.emplace_back(List{left, At(a[1].AsList(), pairs.size(), {})});
  return pairs;
}

template <bool PadsLast>
Value Pairs(Arguments a) {
  const List& list = a[0].AsList();
  List pairs;
  for (std::size_t i = 0; i + (PadsLast ? 0 : 1) < list.size(); ++i)
    pairs.emplace_back(List{list[i], At(list, i + 1, {})});
  return pairs;
}

Value Partition(Arguments a) {
  if (a[1].AsInteger() < 1) Throw(ErrorCode::kArgument, "The size of a partition must be at least 1");
  List parts;
  for (Arguments rest = a[0].AsList(); !rest.empty();) {
    const Arguments part = rest.first(std::min(rest.size(), static_cast<std::size_t>(a[1].AsInteger())));
    parts.emplace_back(List(part.begin(), part.end()));
    rest = rest.subspan(part.size());
  }
  return parts;
}

/// Puts `added` in place of up to `removed` elements, given a list and an index. Out of range, it changes nothing.
Value Spliced(Arguments a, std::int64_t removed, Arguments added) {
  if (a[0].IsNull()) return {};
  const Arguments whole = a[0].AsList();
  const std::int64_t index = a[1].AsInteger();
  if (index < 0 || removed < 0 || index > std::ssize(whole) - (removed > 0 ? 1 : 0)) return a[0];
  if (!added.empty() && added.front().IsNull()) return a[0];
  const Arguments after = whole.subspan(static_cast<std::size_t>(index + std::min(removed, std::ssize(whole) - index)));
  return Joined(Joined(whole.first(static_cast<std::size_t>(index)), added), after);
}
Value Insert(Arguments a) { return Spliced(a, 0, a.subspan(2)); }
Value Replace(Arguments a) { return Spliced(a, 1, a.subspan(2)); }
Value Remove(Arguments a) { return Spliced(a, At(a, 2, 1).AsInteger(), {}); }

Value DropDuplicateNeighbors(Arguments a) {
  List list = a[0].AsList();
  list.erase(std::ranges::unique(list, value::Equivalent).begin(), list.end());
  return list;
}

std::mt19937_64& Chance() {
  thread_local std::mt19937_64 generator(std::random_device{}());
  return generator;
}

Value Shuffle(Arguments a) {
  List list(Elements(a[0]).begin(), Elements(a[0]).end());
  std::ranges::shuffle(list, Chance());
  return list;
}
Value RandomItem(Arguments a) {
  return a[0].AsList().empty() ? Value() : a[0].AsList()[Chance()() % a[0].AsList().size()];
}

constexpr std::string_view kList = "LIST<ANY>";
constexpr std::string_view kOne = "coll :: LIST<ANY>";
constexpr std::string_view kTwo = "list1 :: LIST<ANY>, list2 :: LIST<ANY>";
constexpr std::string_view kWithValue = "coll :: LIST<ANY>, value :: ANY";
constexpr std::string_view kWithPlace = "coll :: LIST<ANY>, index :: INTEGER, value :: ANY";
constexpr std::string_view kWithKey = "coll :: LIST<ANY>, prop :: STRING";

constexpr std::array kTable = {
    Define<Average>("apoc.coll.avg", kOne, "FLOAT", "The mean of the numbers."),
    Define<Contains, kPassedOn>("apoc.coll.contains", kWithValue, "BOOLEAN", "Whether the value is an element."),
    Define<ContainsAll, kPassedOn>("apoc.coll.containsAll", kTwo, "BOOLEAN",
                                   "Whether the first has all of the second."),
    Define<ContainsDuplicates, kPassedOn>("apoc.coll.containsDuplicates", kOne, "BOOLEAN",
                                          "Whether an element repeats."),
    Define<Disjunction, kPassedOn>("apoc.coll.disjunction", kTwo, kList, "The elements that only one list has."),
    Define<DropDuplicateNeighbors>("apoc.coll.dropDuplicateNeighbors", kOne, kList,
                                   "One of each run of equal elements."),
    Define<Duplicates, kPassedOn>("apoc.coll.duplicates", kOne, kList, "The elements that repeat."),
    Define<Flatten, kPassedOn>("apoc.coll.flatten", "coll :: LIST<ANY>, recursive = false :: BOOLEAN", kList,
                               "Puts the elements of inner lists in their place."),
    Define<Frequencies, kPassedOn>("apoc.coll.frequencies", kOne, kList,
                                   "A map of item and count for each distinct element."),
    Define<FrequenciesAsMap, kPassedOn>("apoc.coll.frequenciesAsMap", kOne, "MAP", "How often each element comes."),
    Define<IndexOf, kPassedOn>("apoc.coll.indexOf", kWithValue, "INTEGER", "Where the value first comes, or -1."),
    Define<Insert, kPassedOn>("apoc.coll.insert", kWithPlace, kList, "Adds the value at the index."),
    Define<Intersection, kPassedOn>("apoc.coll.intersection", kTwo, kList,
                                    "The distinct elements that both lists have."),
    Define<IsEqualCollection, kPassedOn>("apoc.coll.isEqualCollection", kTwo, "BOOLEAN",
                                         "Whether they differ at most in order."),
    Define<Max>("apoc.coll.max", kOne, "ANY", "The element that sorts last."),
    Define<Min>("apoc.coll.min", kOne, "ANY", "The element that sorts first."),
    Define<Occurrences, kPassedOn>("apoc.coll.occurrences", kWithValue, "INTEGER", "How often the value comes."),
    Define<Pairs<true>>("apoc.coll.pairs", kOne, kList, "Each element with the next, and the last with null."),
    Define<Pairs<false>>("apoc.coll.pairsMin", kOne, kList, "Each element but the last with the next."),
    Define<Partition>("apoc.coll.partition", "coll :: LIST<ANY>, batchSize :: INTEGER", kList,
                      "Cuts it into lists of that size."),
    Random(Define<RandomItem>("apoc.coll.randomItem", kOne, "ANY", "An element at random.")),
    Define<Remove>("apoc.coll.remove", "coll :: LIST<ANY>, index :: INTEGER, length = 1 :: INTEGER", kList,
                   "Leaves out elements from the index on."),
    Define<RemoveAll, kPassedOn>("apoc.coll.removeAll", kTwo, kList, "The first without the elements of the second."),
    Define<Replace, kPassedOn>("apoc.coll.set", kWithPlace, kList, "Replaces the element at the index."),
    Random(Define<Shuffle, kPassedOn>("apoc.coll.shuffle", kOne, kList, "The elements in a random order.")),
    Define<Sort, kPassedOn>("apoc.coll.sort", kOne, kList, "The elements in ascending order."),
    Define<SortByKey>("apoc.coll.sortMaps", kWithKey, kList, "Sorts down by a key, or up if ^ comes before it."),
    Define<SortByKey>("apoc.coll.sortNodes", kWithKey, kList, "Sorts down by a property, or up if ^ comes before it."),
    Define<Subtract, kPassedOn>("apoc.coll.subtract", kTwo, kList, "The distinct elements that only the first has."),
    Define<Sum>("apoc.coll.sum", kOne, "FLOAT", "The total of the numbers."),
    Define<SumLongs>("apoc.coll.sumLongs", kOne, "INTEGER", "The total of the numbers without their fractions."),
    Define<ToSet>("apoc.coll.toSet", kOne, kList, "The distinct elements."),
    Define<ToSet>("apoc.convert.toSet", "list :: ANY", kList, "The distinct elements."),
    Define<Union, kPassedOn>("apoc.coll.union", kTwo, kList, "The distinct elements of both."),
    Define<UnionAll, kPassedOn>("apoc.coll.unionAll", kTwo, kList, "The elements of both."),
    Define<Zip>("apoc.coll.zip", kTwo, kList, "Pairs the elements that have the same index."),
};

}  // namespace

std::span<const Entry> Collections() { return kTable; }

}  // namespace hedgerow::functions::apoc
