#pragma once

#include <map>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>

#include "graph/snapshot.h"
#include "transfer/id_map.h"
#include "transfer/progress_meter.h"

namespace hedgerow::transfer {

/// Finds the nodes that the database had before an import by a property that holds their ids. The integer 7 and the
/// text '7' are the same id, since a file cannot tell them apart. Thread-safe.
class ExistingNodes {
 public:
  /// Stand in for a label.
  static constexpr Token kAllNodes = kNoToken - 1;
  static constexpr Token kUnlabelled = kNoToken - 2;
  /// What is found for an id that several nodes have.
  static constexpr EntityId kAmbiguous = IdMap::kAbsent - 1;

  /// The nodes that have one label and one key.
  struct Scope {
    IdMap ids;
    IdCensus census;
    bool has_text_ids = false;
  };

  ExistingNodes(const graph::Snapshot& graph, const ProgressMeter& meter) : graph_(graph), meter_(meter) {}

  /// The label that an id space names, if some node has it; otherwise kNoToken.
  [[nodiscard]] Token LabelNamed(std::string_view id_space) const;

  /// Leaves out those that are empty. The first call for a label and key reads all its nodes.
  [[nodiscard]] std::vector<const Scope*> ScopesOf(std::span<const Token> labels, Token key);

  /// A node, IdMap::kAbsent or kAmbiguous.
  [[nodiscard]] static EntityId Find(std::span<const Scope* const> scopes, std::string_view id);

 private:
  [[nodiscard]] Scope Read(Token label, Token key) const;
  void ForEachId(Token label, Token key, FunctionRef<void(EntityId, std::string_view id, bool is_text)> visit) const;

  const graph::Snapshot& graph_;
  const ProgressMeter& meter_;
  std::mutex mutex_;
  std::map<std::pair<Token, Token>, Scope> scopes_;
};

}  // namespace hedgerow::transfer
