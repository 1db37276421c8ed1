// apoc.map. A node or a relationship stands for its properties.
#include "base/error.h"
#include "functions/apoc/apoc.h"
#include "value/compare.h"
#include "value/literal.h"

namespace hedgerow::functions::apoc {
namespace {

using enum Nulls;
using Context = const CallContext&;

/// Null counts as empty.
Map EntriesOf(const Value& subject, Context context) {
  return subject.IsNull() ? Map() : AsProperties(subject, context).AsMap();
}

std::string KeyOf(const Value& key) { return value::ToPlainText(key); }

Value FromPairs(Arguments a) {
  Map map;
  for (const Value& pair : a[0].AsList()) {
    if (!pair.AsList().empty()) map[KeyOf(pair.AsList().front())] = At(pair.AsList(), 1, {});
  }
  return map;
}

Value FromLists(Arguments a) {
  const List& keys = a[0].AsList();
  if (keys.size() != a[1].AsList().size())
    Throw(ErrorCode::kArgument, "The lists of keys and of values differ in length");
  Map map;
  for (std::size_t i = 0; i < keys.size(); ++i) map[KeyOf(keys[i])] = a[1].AsList()[i];
  return map;
}

Value FromValues(Arguments a) {
  const List& list = a[0].AsList();
  Map map;
  for (std::size_t i = 0; i < list.size(); i += 2) map[KeyOf(list[i])] = At(list, i + 1, {});
  return map;
}

Value Merge(Arguments maps, Context context) {
  Map merged;
  for (const Value& each : maps) {
    for (auto& [key, entry] : EntriesOf(each, context)) merged[key] = std::move(entry);
  }
  return merged;
}
Value MergeList(Arguments a, Context context) { return Merge(a[0].AsList(), context); }

template <Value (*Make)(Arguments)>
Value SetAll(Arguments a, Context context) {
  return Merge(std::array{a[0], Make(a.subspan(1))}, context);
}

Value SetKey(Arguments a, Context context) {
  Map map = EntriesOf(a[0], context);
  map[std::string(a[1].AsString())] = a[2];
  return map;
}

Map Without(Map map, Arguments keys, bool is_recursive) {
  for (const Value& key : keys) map.erase(std::string(key.AsString()));
  if (!is_recursive) return map;
  // A map that is left empty goes too.
  const auto strip = [&](Value& inner) {
    if (inner.Is(ValueKind::kMap)) inner = Without(inner.AsMap(), keys, true);
    return inner.Is(ValueKind::kMap) && inner.AsMap().empty();
  };
  for (auto entry = map.begin(); entry != map.end();) {
    if (entry->second.Is(ValueKind::kList)) {
      List kept;
      for (Value element : entry->second.AsList()) {
        if (!strip(element)) kept.push_back(std::move(element));
      }
      entry->second = std::move(kept);
    }
    entry = strip(entry->second) ? map.erase(entry) : std::next(entry);
  }
  return map;
}

Value RemoveKeys(Arguments a, Context context) {
  const bool is_recursive = ReadField(At(a, 2, Map()), "recursive", context) == Value(true);
  return Without(EntriesOf(a[0], context), AsElements(a[1]), is_recursive);
}

Value Clean(Arguments a, Context context) {
  Map map = Without(EntriesOf(a[0], context), a[1].AsList(), false);
  std::erase_if(map, [&](const auto& entry) {
    return entry.second.IsNull() || std::ranges::any_of(a[2].AsList(), [&](const Value& unwanted) {
             return unwanted == entry.second || unwanted == Value(value::ToPlainText(entry.second));
           });
  });
  return map;
}

Value Lookup(const Map& map, const Value& key, const Value& otherwise, const Value& must_find) {
  if (const auto found = map.find(key.AsString()); found != map.end()) return found->second;
  if (otherwise.IsNull() && must_find == Value(true))
    Throw(ErrorCode::kProcedureCallFailed, "Key {} is not one of the existing keys", key.AsString());
  return otherwise;
}

Value Get(Arguments a, Context context) { return Lookup(EntriesOf(a[0], context), a[1], At(a, 2, {}), At(a, 3, true)); }

Value GetEach(Arguments a, Context context) {
  const Map map = EntriesOf(a[0], context);
  const Value defaults = At(a, 2, List());
  List found;
  for (const Value& key : a[1].AsList())
    found.push_back(Lookup(map, key, At(defaults.AsList(), found.size(), {}), At(a, 3, true)));
  return found;
}
Value Submap(Arguments a, Context context) { return FromLists(std::array{a[1], GetEach(a, context)}); }

Value Values(Arguments a, Context context) {
  const Map map = EntriesOf(a[0], context);
  const Value keys = At(a, 1, List());
  List values;
  for (const Value& key : keys.AsList()) {
    if (map.contains(key.AsString()) || At(a, 2, false).AsBoolean()) values.push_back(Lookup(map, key, {}, false));
  }
  return values;
}

void FlattenInto(const Map& map, const std::string& prefix, std::string_view delimiter, Map& flat) {
  for (const auto& [key, entry] : map) {
    if (entry.Is(ValueKind::kMap)) {
      FlattenInto(entry.AsMap(), (prefix + key).append(delimiter), delimiter, flat);
    } else {
      flat[prefix + key] = entry;
    }
  }
}

Value Flatten(Arguments a, Context context) {
  CheckRoomToUnshare(a[0], context);
  Map flat;
  FlattenInto(EntriesOf(a[0], context), "", At(a, 1, ".").AsString(), flat);
  return flat;
}

template <bool KeepsAll>
Value GroupBy(Arguments a, Context context) {
  std::map<std::string, List> groups;
  for (const Value& element : a[0].AsList()) {
    if (const Value key = ReadField(element, a[1].AsString(), context); !key.IsNull())
      groups[KeyOf(key)].push_back(element);
  }
  Map map;
  for (auto& [key, members] : groups) map[key] = KeepsAll ? Value(std::move(members)) : members.back();
  return map;
}

Value SortedProperties(Arguments a, Context context) {
  List pairs;
  for (const auto& [key, entry] : EntriesOf(a[0], context)) pairs.emplace_back(List{key, entry});
  if (!At(a, 1, true).AsBoolean()) return pairs;
  const auto key_of = [](const Value& pair) { return pair.AsList().front().AsString(); };
  std::ranges::stable_sort(pairs, [&](const Value& left, const Value& right) {
    return std::ranges::lexicographical_compare(key_of(left), key_of(right), {}, LowerAscii, LowerAscii);
  });
  return pairs;
}

constexpr std::string_view kByKey = "values :: LIST<ANY>, key :: STRING";
constexpr std::string_view kByKeys =
    "map :: MAP, keys :: LIST<STRING>, values = [] :: LIST<ANY>, fail = true :: BOOLEAN";

constexpr std::array kTable = {
    Define<Clean>("apoc.map.clean", "map :: MAP, keys :: LIST<STRING>, values :: LIST<ANY>", "MAP",
                  "Leaves out those keys, those values and nulls."),
    Define<Flatten>("apoc.map.flatten", "map :: MAP, delimiter = . :: STRING", "MAP",
                    "Joins the keys of inner maps to their outer ones."),
    Define<FromLists>("apoc.map.fromLists", "keys :: LIST<STRING>, values :: LIST<ANY>", "MAP",
                      "Pairs keys with values."),
    Define<FromPairs>("apoc.map.fromPairs", "pairs :: LIST<LIST<ANY>>", "MAP", "From lists of a key and a value."),
    Define<FromValues>("apoc.map.fromValues", "values :: LIST<ANY>", "MAP", "From keys and values in turn."),
    Define<Get, kPassedOn>("apoc.map.get", "map :: MAP, key :: STRING, value = null :: ANY, fail = true :: BOOLEAN",
                           "ANY", "The key's value, or else the default."),
    Define<GroupBy<false>>("apoc.map.groupBy", kByKey, "MAP",
                           "For each value of the key, the last element that has it."),
    Define<GroupBy<true>>("apoc.map.groupByMulti", kByKey, "MAP",
                          "For each value of the key, the elements that have it."),
    Define<Merge, kPassedOn>("apoc.map.merge", "map1 :: MAP, map2 :: MAP", "MAP",
                             "The entries of both. The second wins."),
    Define<MergeList>("apoc.map.mergeList", "maps :: LIST<MAP>", "MAP", "The entries of all. The last wins."),
    Define<GetEach>("apoc.map.mget", kByKeys, "LIST<ANY>", "The keys' values, or else their defaults."),
    Define<RemoveKeys>("apoc.map.removeKey", "map :: MAP, key :: STRING, config = {} :: MAP", "MAP",
                       "Leaves out a key; with `recursive`, from inner maps too."),
    Define<RemoveKeys>("apoc.map.removeKeys", "map :: MAP, keys :: LIST<STRING>, config = {} :: MAP", "MAP",
                       "Leaves out keys; with `recursive`, from inner maps too."),
    Define<SetKey, kPassedOn>("apoc.map.setKey", "map :: MAP, key :: STRING, value :: ANY", "MAP",
                              "Adds or replaces an entry."),
    Define<SetAll<FromLists>>("apoc.map.setLists", "map :: MAP, keys :: LIST<STRING>, values :: LIST<ANY>", "MAP",
                              "Adds or replaces entries."),
    Define<SetAll<FromPairs>>("apoc.map.setPairs", "map :: MAP, pairs :: LIST<LIST<ANY>>", "MAP",
                              "Adds or replaces entries."),
    Define<SetAll<FromValues>>("apoc.map.setValues", "map :: MAP, pairs :: LIST<ANY>", "MAP",
                               "Adds or replaces entries."),
    Define<SortedProperties>("apoc.map.sortedProperties", "map :: MAP, ignoreCase = true :: BOOLEAN", "LIST<LIST<ANY>>",
                             "The entries as pairs, in order of key."),
    Define<Submap>("apoc.map.submap", kByKeys, "MAP", "Only those keys, with defaults for the missing ones."),
    Define<Values>("apoc.map.values", "map :: MAP, keys = [] :: LIST<STRING>, addNullsForMissing = false :: BOOLEAN",
                   "LIST<ANY>", "The values of those keys."),
};

}  // namespace

std::span<const Entry> Maps() { return kTable; }

}  // namespace hedgerow::functions::apoc
