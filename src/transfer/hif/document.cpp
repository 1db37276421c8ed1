#include "transfer/hif/document.h"

#include <absl/container/flat_hash_map.h>
#include <absl/strings/str_join.h>

#include <algorithm>

#include "base/error.h"
#include "transfer/input_error.h"
#include "transfer/whole_text.h"
#include "value/compare.h"
#include "value/json.h"

namespace hedgerow::transfer::hif {
namespace {

using Words = std::initializer_list<std::string_view>;

/// One object of the file.
class Fields {
 public:
  /// `list` is empty for the outermost.
  Fields(const Value& object, Words known, const std::string& path, std::string_view list = {},
         std::size_t position = 0)
      : object_(object), path_(path), list_(list), position_(position) {
    if (!object.Is(ValueKind::kMap)) Fail("this must be an object, but is " + Shown(object));
    for (const auto& [key, field] : object.AsMap()) {
      if (std::ranges::count(known, key) == 0)
        Fail(fmt::format("HIF has no field {} here, but only {}", Excerpt(key), absl::StrJoin(known, ", ", Append)));
    }
  }

  /// Each gives null if the field is left out.
  [[nodiscard]] Value Optional(std::string_view key, ValueKind kind, std::string_view noun) const {
    return Checked(key, noun, [&](const Value& field) { return field.Is(kind); });
  }
  [[nodiscard]] Value OneOf(std::string_view key, Words choices) const {
    const auto is_choice = [&](const Value& field) {
      return field.Is(ValueKind::kString) && std::ranges::count(choices, field.AsString()) > 0;
    };
    return Checked(key, absl::StrJoin(choices, " or ", Append), is_choice);
  }

  [[nodiscard]] Value Id(std::string_view key) const {
    // To JSON Schema, 1.0 is an integer.
    const auto is_whole = [](const Value& id) { return id.Is(ValueKind::kFloat) && value::ExactInteger(id.AsFloat()); };
    Value id = Checked(key, "a string or an integer", [&](const Value& field) {
      return field.Is(ValueKind::kString) || field.Is(ValueKind::kInteger) || is_whole(field);
    });
    if (id.IsNull()) FailMissing(key);
    return is_whole(id) ? Value(static_cast<std::int64_t>(id.AsFloat())) : id;
  }

  /// The weight and the attributes replace those that `item` has.
  void AddTo(Item& item) const {
    if (Value weight = Checked("weight", "a number", [](const Value& field) { return field.IsNumber(); });
        !weight.IsNull())
      item.weight = std::move(weight);
    const Value attributes = Optional("attrs", ValueKind::kMap, "an object");
    if (attributes.IsNull()) return;
    for (const auto& [key, attribute] : attributes.AsMap()) item.attributes.insert_or_assign(key, attribute);
  }

  [[noreturn]] void FailMissing(std::string_view key) const { Fail(fmt::format("the field \"{}\" is missing", key)); }

 private:
  static void Append(std::string* out, std::string_view word) { out->append(word); }
  static std::string Shown(const Value& field) {
    if (field.Is(ValueKind::kString)) return "the string " + Excerpt(field.AsString());
    if (field.Is(ValueKind::kList)) return "a list";
    return field.Is(ValueKind::kMap) ? "an object" : value::ToJson(field);
  }

  template <class Fits>
  [[nodiscard]] Value Checked(std::string_view key, std::string_view noun, const Fits& fits) const {
    const auto found = object_.AsMap().find(key);
    if (found == object_.AsMap().end()) return {};
    if (!fits(found->second)) Fail(fmt::format("\"{}\" must be {}, but is {}", key, noun, Shown(found->second)));
    return found->second;
  }

  [[noreturn]] void Fail(const std::string& cause) const {
    ThrowAt({path_}, list_.empty() ? cause : fmt::format("{}[{}]: {}", list_, position_, cause));
  }

  const Value& object_;
  const std::string& path_;
  std::string_view list_;
  std::size_t position_;
};

struct HashOfId {
  std::size_t operator()(const Value& id) const { return value::Hash(id); }
};

/// Numbers ids in the order in which they come.
class Numbering {
 public:
  /// Also says whether the id is new.
  std::pair<std::size_t, bool> Of(const Value& id) {
    const auto [entry, is_new] = numbers_.try_emplace(id, numbers_.size());
    return {entry->second, is_new};
  }

 private:
  absl::flat_hash_map<Value, std::size_t, HashOfId> numbers_;
};

class DocumentReader {
 public:
  explicit DocumentReader(const std::string& path) : path_(path) {}

  Document Read(const Value& json) && {
    const Fields top(json, {"network-type", "metadata", "incidences", "nodes", "edges"}, path_);
    document_.network_type = top.OneOf("network-type", {"undirected", "directed", "asc"});
    document_.metadata = top.Optional("metadata", ValueKind::kMap, "an object");
    ForEachIn(top, "nodes", {"node", "weight", "attrs"}, [&](const Fields& fields) {
      const std::size_t known = document_.nodes.size();
      const std::size_t node = NodeOf(fields);
      document_.repeats += node < known ? 1 : 0;
      fields.AddTo(document_.nodes[node]);
    });
    ForEachIn(top, "edges", {"edge", "weight", "attrs"}, [&](const Fields& fields) {
      const std::size_t known = document_.edges.size();
      const std::size_t edge = EdgeOf(fields);
      document_.repeats += edge < known ? 1 : 0;
      fields.AddTo(document_.edges[edge].item);
    });
    ForEachIn(top, "incidences", {"edge", "node", "weight", "direction", "attrs"}, [&](const Fields& fields) {
      const std::size_t edge = EdgeOf(fields);
      const Value direction = fields.OneOf("direction", {"head", "tail"});
      Document::Incidence incidence{NodeOf(fields), {direction != Value("head"), direction != Value("tail")}};
      fields.AddTo(incidence.item);
      document_.edges[edge].incidences.push_back(std::move(incidence));
    });
    if (!json.AsMap().contains("incidences")) top.FailMissing("incidences");
    return std::move(document_);
  }

 private:
  template <class Visit>
  void ForEachIn(const Fields& top, std::string_view key, Words known, const Visit& visit) const {
    const Value list = top.Optional(key, ValueKind::kList, "a list");
    for (std::size_t i = 0; !list.IsNull() && i < list.AsList().size(); ++i)
      visit(Fields(list.AsList()[i], known, path_, key, i));
  }

  std::size_t NodeOf(const Fields& fields) {
    Value id = fields.Id("node");
    const auto [number, is_new] = nodes_.Of(id);
    if (is_new) document_.nodes.push_back({std::move(id)});
    return number;
  }

  std::size_t EdgeOf(const Fields& fields) {
    Value id = fields.Id("edge");
    const auto [number, is_new] = edges_.Of(id);
    if (is_new) document_.edges.push_back({Item{std::move(id)}});
    return number;
  }

  const std::string& path_;
  Document document_;
  Numbering nodes_;
  Numbering edges_;
};

Value ReadJson(const std::string& path) {
  const std::string text = ReadWholeText(path, path);
  try {
    return value::FromJson(text);
  } catch (const Error& error) {
    ThrowAt({path}, error.what());
  }
}

}  // namespace

Document ReadDocument(const std::string& path) { return DocumentReader(path).Read(ReadJson(path)); }

}  // namespace hedgerow::transfer::hif
