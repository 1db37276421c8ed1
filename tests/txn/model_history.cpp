#include "txn/model_history.h"

#include <algorithm>
#include <optional>

namespace hedgerow::test {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;
using Row = std::optional<ModelEntity>;

const Value kDisputed = "disputed among the bases";

template <class Table>
auto Find(const Table& table, const typename Table::key_type& key) {
  return table.contains(key) ? std::optional(table.at(key)) : std::nullopt;
}

template <class Table>
std::set<typename Table::key_type> KeysOf(std::initializer_list<const Table*> tables) {
  std::set<typename Table::key_type> keys;
  for (const Table* table : tables) {
    for (const auto& entry : *table) keys.insert(entry.first);
  }
  return keys;
}

template <class T, class Settle>
T ThreeWay(const T& base, const T& ours, const T& theirs, const Settle& settle) {
  if (ours == theirs || theirs == base) return ours;
  return ours == base ? theirs : settle();
}

void MoveRelationships(Model& graph, EntityId from, EntityId to) {
  for (auto& [id, row] : graph.Of(kRelationship)) {
    if (row.source == from) row.source = to;
    if (row.target == from) row.target = to;
  }
  graph.Of(kNode).erase(from);
}

/// Without a preferred side it makes a base for another merge.
class Merger {
 public:
  Merger(Model base, Model ours, Model theirs, const Aliases& aliases, std::optional<Side> preferred,
         bool reverts = false)
      : base_(std::move(base)),
        ours_(std::move(ours)),
        theirs_(std::move(theirs)),
        preferred_(preferred),
        reverts_(reverts) {
    result_.graph.names = ours_.names;
    result_.graph.names.insert(theirs_.names.begin(), theirs_.names.end());
    AlignIds(aliases);
    for (const std::string& name : KeysOf({&ours_.indexes, &theirs_.indexes})) {
      if (const auto index = Pick(Find(base_.indexes, name), Find(ours_.indexes, name), Find(theirs_.indexes, name)))
        result_.graph.indexes[name] = *index;
    }
    for (const EntityKind kind : kBothKinds) MergeTable(kind);
    SettleOrphans();
    while (preferred_ && result_.graph.indexes.contains("keyed") && SettleDuplicate()) {
    }
  }

  ModelMerge Take() { return std::move(result_); }

 private:
  const Model& Preferred() const { return preferred_ == Side::kOurs ? ours_ : theirs_; }

  template <class T>
  T Pick(const T& base, const T& ours, const T& theirs) {
    return ThreeWay(base, ours, theirs, [&] {
      result_.has_conflicts = true;
      return !preferred_ ? base : preferred_ == Side::kOurs ? ours : theirs;
    });
  }

  ModelEntity MergeRows(const Row& base_row, const ModelEntity& ours, const ModelEntity& theirs, bool disputes) {
    const ModelEntity base = base_row.value_or(ModelEntity{.source = UINT64_MAX, .target = UINT64_MAX});
    ModelEntity merged{.source = ThreeWay(base.source, ours.source, theirs.source, [&] { return ours.source; }),
                       .target = ThreeWay(base.target, ours.target, theirs.target, [&] { return ours.target; })};
    for (const ModelEntity* side : {&ours, &theirs}) {
      for (const Token label : side->labels) {
        if (Pick(base.labels.contains(label), ours.labels.contains(label), theirs.labels.contains(label)))
          merged.labels.insert(label);
      }
    }
    for (const Token key : KeysOf({&ours.properties, &theirs.properties})) {
      const auto was = Find(base.properties, key);
      const auto our = Find(ours.properties, key);
      const auto their = Find(theirs.properties, key);
      const auto value =
          disputes ? ThreeWay(was, our, their, [] { return std::optional(kDisputed); }) : Pick(was, our, their);
      if (value) merged.properties[key] = *value;
    }
    return merged;
  }

  void AlignIds(const Aliases& aliases) {
    std::map<EntityId, std::set<EntityId>> same;
    for (const auto& [gave_way, kept] : aliases) {
      std::set<EntityId> joined = {gave_way, kept};
      for (const EntityId id : {gave_way, kept}) joined.insert(same[id].begin(), same[id].end());
      for (const EntityId id : joined) same[id] = joined;
    }
    for (const auto& [first, ids] : same) {
      if (first == *ids.begin()) Align(ids);
    }
  }

  void Align(const std::set<EntityId>& ids) {
    const auto among = [&](const Model& graph) {
      std::vector<EntityId> present;
      std::ranges::copy_if(ids, std::back_inserter(present), [&](EntityId id) { return graph.Of(kNode).contains(id); });
      return present;
    };
    const std::vector<EntityId> ours = among(ours_);
    const std::vector<EntityId> theirs = among(theirs_);
    if (ours.size() > 1 || theirs.size() > 1 || ours.size() + theirs.size() == 0) return;
    const EntityId kept = theirs.empty() || (!ours.empty() && (reverts_ || ours != among(base_))) ? ours[0] : theirs[0];
    for (Model* graph : {&base_, &ours_, &theirs_}) {
      for (const EntityId id : among(*graph)) {
        if (id == kept) continue;
        Model::Table& nodes = graph->Of(kNode);
        const ModelEntity row = nodes.contains(kept) ? MergeRows({}, nodes.at(id), nodes.at(kept), true) : nodes.at(id);
        nodes[kept] = row;
        MoveRelationships(*graph, id, kept);
        if (graph != &base_) result_.aliases.emplace_back(id, kept);
      }
    }
  }

  void MergeTable(EntityKind kind) {
    for (const EntityId id : KeysOf({&ours_.Of(kind), &theirs_.Of(kind)})) {
      const Row base = Find(base_.Of(kind), id);
      const Row ours = Find(ours_.Of(kind), id);
      const Row theirs = Find(theirs_.Of(kind), id);
      Row merged = ours && theirs ? MergeRows(base, *ours, *theirs, !preferred_) : Pick(base, ours, theirs);
      if (merged && kind == kNode) merged->source = merged->target = 0;
      if (merged) result_.graph.Of(kind)[id] = *merged;
    }
  }

  void SettleOrphans() {
    Model& graph = result_.graph;
    Model::Table restored;
    std::erase_if(graph.Of(kRelationship), [&](const auto& entry) {
      Model::Table needed;
      for (const EntityId node : {entry.second.source, entry.second.target}) {
        if (graph.Of(kNode).contains(node)) continue;
        result_.has_conflicts = true;
        if (preferred_ && !Preferred().Of(kNode).contains(node)) return true;
        needed[node] = Find(ours_.Of(kNode), node) ? ours_.Of(kNode).at(node) : theirs_.Of(kNode).at(node);
      }
      restored.merge(needed);
      return false;
    });
    graph.Of(kNode).merge(restored);
  }

  static std::optional<Value> KeyOf(const Model& graph, EntityId id, const graph::IndexDefinition& index) {
    const Row row = Find(graph.Of(kNode), id);
    return row && row->labels.contains(index.label) ? Find(row->properties, index.keys[0]) : std::nullopt;
  }

  bool SettleDuplicate() {
    const graph::IndexDefinition index = result_.graph.indexes.at("keyed");
    std::map<std::int64_t, EntityId> holders;
    for (const auto& [high, row] : result_.graph.Of(kNode)) {
      const std::optional<Value> key = KeyOf(result_.graph, high, index);
      if (!key || holders.try_emplace(key->AsInteger(), high).second) continue;
      const EntityId low = holders.at(key->AsInteger());
      const auto is_only_in = [&](const Model& side, const Model& other, EntityId id) {
        return side.Of(kNode).contains(id) && !other.Of(kNode).contains(id) && !base_.Of(kNode).contains(id);
      };
      const auto [ours, theirs] = is_only_in(ours_, theirs_, low) ? std::pair(low, high) : std::pair(high, low);
      is_only_in(ours_, theirs_, ours) && is_only_in(theirs_, ours_, theirs)
          ? Unify(ours, theirs)
          : Reset(KeyOf(Preferred(), high, index) == key ? low : high);
      return true;
    }
    return false;
  }

  void Unify(EntityId ours, EntityId theirs) {
    Model::Table& nodes = result_.graph.Of(kNode);
    nodes[ours] = MergeRows({}, nodes.at(ours), nodes.at(theirs), false);
    MoveRelationships(result_.graph, theirs, ours);
    result_.aliases.emplace_back(theirs, ours);
  }

  void Reset(EntityId node) {
    result_.has_conflicts = true;
    if (Preferred().Of(kNode).contains(node)) {
      const graph::IndexDefinition& index = result_.graph.indexes.at("keyed");
      const ModelEntity& wanted = Preferred().Of(kNode).at(node);
      ModelEntity& row = result_.graph.Of(kNode).at(node);
      if (!wanted.labels.contains(index.label)) row.labels.erase(index.label);
      row.properties.erase(index.keys[0]);
      if (const auto key = Find(wanted.properties, index.keys[0])) row.properties[index.keys[0]] = *key;
      return;
    }
    result_.graph.Of(kNode).erase(node);
    std::erase_if(result_.graph.Of(kRelationship),
                  [&](const auto& entry) { return entry.second.source == node || entry.second.target == node; });
  }

  Model base_;
  Model ours_;
  Model theirs_;
  std::optional<Side> preferred_;
  bool reverts_;
  ModelMerge result_;
};

}  // namespace

void ModelHistory::Add(Number number, Model graph, std::vector<Number> parents, Aliases aliases) {
  std::set<Number> ancestors = {number};
  for (const Number parent : parents) ancestors.insert(At(parent).ancestors.begin(), At(parent).ancestors.end());
  commits_[number] = {std::move(graph), std::move(parents), std::move(aliases), std::move(ancestors)};
}

std::vector<ModelHistory::Number> ModelHistory::BasesOf(const std::set<Number>& ours,
                                                        const std::set<Number>& theirs) const {
  std::vector<Number> bases;
  for (const Number number : std::vector(ours.rbegin(), ours.rend())) {
    const auto descends = [&](Number base) { return At(base).ancestors.contains(number); };
    if (theirs.contains(number) && std::ranges::none_of(bases, descends)) bases.push_back(number);
  }
  return bases;
}

Aliases ModelHistory::AliasesBetween(const std::set<Number>& ours, const std::set<Number>& theirs) const {
  Aliases aliases;
  for (const auto& [number, commit] : commits_) {
    if (ours.contains(number) != theirs.contains(number))
      std::ranges::copy(commit.aliases, std::back_inserter(aliases));
  }
  return aliases;
}

Model ModelHistory::MergeBases(const std::vector<Number>& bases, Aliases& aliases) const {
  Model merged = At(bases[0]).graph;
  std::set<Number> ancestors = At(bases[0]).ancestors;
  for (const Number number : std::span(bases).subspan(1)) {
    const Commit& next = At(number);
    Aliases since = AliasesBetween(ancestors, next.ancestors);
    Model base = MergeBases(BasesOf(ancestors, next.ancestors), since);
    ModelMerge result = Merger(std::move(base), merged, next.graph, since, std::nullopt).Take();
    merged = std::move(result.graph);
    std::ranges::copy(result.aliases, std::back_inserter(aliases));
    ancestors.insert(next.ancestors.begin(), next.ancestors.end());
  }
  return merged;
}

ModelMerge ModelHistory::Merge(Number ours, Number theirs, Side preferred) const {
  Aliases aliases = AliasesBetween(At(ours).ancestors, At(theirs).ancestors);
  Model base = MergeBases(BasesOf(At(ours).ancestors, At(theirs).ancestors), aliases);
  return Merger(std::move(base), At(ours).graph, At(theirs).graph, aliases, preferred).Take();
}

ModelMerge ModelHistory::Revert(Number ours, Number reverted, Side preferred) const {
  const Commit& parent = At(At(reverted).parents[0]);
  return Merger(At(reverted).graph, At(ours).graph, parent.graph, AliasesBetween(At(ours).ancestors, parent.ancestors),
                preferred, true)
      .Take();
}

}  // namespace hedgerow::test
