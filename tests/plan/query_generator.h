#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "support/random.h"

namespace hedgerow::test {

/// Makes random read queries over nodes with labels A and B, types R and S, and properties id, x and s.
/// Their rows are determined up to order.
class QueryGenerator {
 public:
  explicit QueryGenerator(std::uint32_t seed) : random_(seed) {}

  std::string Query() {
    nodes_.clear();
    relationships_.clear();
    names_ = hops_ = 0;
    std::string text = Match();
    if (OneIn(3)) text += Middle();
    return text + Return();
  }

 private:
  static constexpr int kMaxHops = 3;

  int Below(int end) { return static_cast<int>(random_.Below(end)); }
  bool OneIn(int odds) { return random_.OneIn(odds); }
  std::string Pick(std::initializer_list<const char*> options) { return random_.Pick(std::vector(options)); }
  std::string AnyNode() { return random_.Pick(nodes_); }
  std::string NewName() { return fmt::format("v{}", names_++); }
  std::string Literal() {
    return OneIn(6) ? Pick({"null", "2.0", "2.5", "'2'", "-1", "1000"}) : std::to_string(Below(8));
  }

  std::string Node(bool is_known) {
    if (!is_known) nodes_.push_back(NewName());
    const std::string name = is_known ? AnyNode() : nodes_.back();
    const std::string label = Pick({"", "", ":A", ":A", ":B"});
    return fmt::format("({}{}{})", name, label, OneIn(8) ? fmt::format(" {{x: {}}}", Literal()) : "");
  }

  std::string Arrow(const std::string& name, const std::string& repetition) {
    const std::string types = Pick({"", ":R", ":R", ":S", ":R|S"});
    const int direction = Below(4);
    return fmt::format("{}-[{}{}{}]-{}", direction == 0 ? "<" : "", name, types, repetition, direction > 1 ? ">" : "");
  }

  std::string Relationship() {
    if (hops_++ < kMaxHops - 1 && OneIn(5)) {
      ++hops_;
      return Arrow("", Pick({"*1..2", "*0..2", "*2", "*..2 {x: 1}"}));
    }
    relationships_.push_back(NewName());
    return Arrow(relationships_.back(), "");
  }

  std::string Match() {
    std::string text = " MATCH ";
    do {
      text += Node(!nodes_.empty());
      while (hops_ < kMaxHops && !OneIn(3)) {
        text += Relationship();
        text += Node(OneIn(4));
      }
    } while (hops_ < kMaxHops && OneIn(2) && !text.append(", ").empty());
    for (int i = 0, count = Below(3); i < count; ++i)
      text += (i == 0 ? " WHERE " : Pick({" AND ", " AND ", " OR "})) + Predicate();
    return text;
  }

  std::string Property() {
    if (!relationships_.empty() && OneIn(4)) return random_.Pick(relationships_) + ".x";
    const std::string node = AnyNode();
    return node + Pick({".x", ".x", ".id"});
  }

  std::string Subpattern() {
    std::string text = fmt::format("({})", AnyNode());
    text += Arrow("", Pick({"", "", "", "*1..2"}));
    return text + (OneIn(2) ? fmt::format("({})", AnyNode()) : Pick({"()", "(:B)", "({x: 1})"}));
  }

  std::string Predicate() {
    const std::string property = Property();
    switch (Below(10)) {
      case 0:
        return property + Pick({" IS NULL", " IS NOT NULL", " IN [1, 3, 3.0, null]", " IN range(2, 40)"});
      case 1:
        return AnyNode() +
               Pick({".s STARTS WITH 's1'", ".s >= 's2'", ".s = 's3'", ":B", ".s CONTAINS '1'", ".s ENDS WITH 's10'"});
      case 2:
        return fmt::format("{}EXISTS {{ {} }}", Pick({"", "NOT "}), Subpattern());
      case 3:
        return fmt::format("COUNT {{ {} }} > 1", Subpattern());
      case 4:
        return property + " = " + Property();
      default:
        return fmt::format("{} {} {}", property, Pick({"=", "=", "<>", "<", "<=", ">", ">="}), Literal());
    }
  }

  std::string Middle() {
    const std::string node = AnyNode();
    switch (Below(5)) {
      case 0:
        return " OPTIONAL" + Match();
      case 1:
        nodes_ = {node};
        relationships_.clear();
        hops_ = 1;
        return " WITH DISTINCT " + node + Pick({"", " OPTIONAL"}) + Match();
      case 2:
        nodes_.emplace_back("joined");
        return fmt::format(" MATCH (joined{}) WHERE joined.id = {}.x", Pick({":A", ":B"}), node);
      case 3:
        nodes_.emplace_back("best");
        return fmt::format(" CALL {{ WITH {0} MATCH ({0}){1}(best) RETURN best{2} }}", node, Arrow("", ""),
                           Pick({"", " ORDER BY best.id LIMIT 2"}));
      default:
        return Match();
    }
  }

  std::string Return() {
    const std::string first = AnyNode();
    const std::string second = AnyNode();
    switch (Below(7)) {
      case 0:
        return " RETURN count(*)";
      case 1:
        return fmt::format(" RETURN {}.s, count({}), max({}.id)", first, second, first);
      case 2:
        return fmt::format(" RETURN count(DISTINCT {}), min({}.id)", first, second);
      case 3:
        return fmt::format(" RETURN DISTINCT {}.id AS a, {}.id AS b ORDER BY a, b", first, second);
      case 4:
        return fmt::format(" RETURN {}.s AS a, {}.id AS b ORDER BY a DESC, b SKIP 1 LIMIT 7", first, second);
      case 5:
        return fmt::format(" RETURN {}.id AS a, sum({}.id), count(DISTINCT {}.s)", first, second, second);
      default:
        return fmt::format(" RETURN {}.id AS a, {} AS b", first, Property());
    }
  }

  Random random_;
  std::vector<std::string> nodes_;
  std::vector<std::string> relationships_;
  int names_ = 0;
  int hops_ = 0;
};

}  // namespace hedgerow::test
