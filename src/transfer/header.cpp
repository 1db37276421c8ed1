#include "transfer/header.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <utility>

#include "base/error.h"
#include "transfer/ascii.h"
#include "value/temporal_text.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

template <class T>
using Named = std::pair<std::string_view, T>;

constexpr auto kRoles = std::to_array<Named<Role>>({{"id", Role::kId},
                                                    {"start_id", Role::kStartId},
                                                    {"end_id", Role::kEndId},
                                                    {"label", Role::kLabel},
                                                    {"type", Role::kType},
                                                    {"ignore", Role::kIgnore},
                                                    {"members", Role::kMembers},
                                                    {"sources", Role::kSources},
                                                    {"targets", Role::kTargets},
                                                    {"member_properties", Role::kMemberProperties}});
constexpr auto kNeptuneRoles = std::to_array<Named<Role>>(
    {{"~id", Role::kId}, {"~from", Role::kStartId}, {"~to", Role::kEndId}, {"~label", Role::kLabel}});
constexpr auto kTypes = std::to_array<Named<FieldType>>({
    {"string", FieldType::kString},
    {"char", FieldType::kString},
    {"int", FieldType::kInteger},
    {"integer", FieldType::kInteger},
    {"long", FieldType::kInteger},
    {"short", FieldType::kInteger},
    {"byte", FieldType::kInteger},
    {"float", FieldType::kFloat},
    {"double", FieldType::kFloat},
    {"boolean", FieldType::kBoolean},
    {"bool", FieldType::kBoolean},
    {"date", FieldType::kDate},
    {"localtime", FieldType::kLocalTime},
    {"time", FieldType::kTime},
    {"localdatetime", FieldType::kLocalDateTime},
    {"datetime", FieldType::kDateTime},
    {"duration", FieldType::kDuration},
    {"point", FieldType::kPoint},
    {"json", FieldType::kJson},
    {"typedjson", FieldType::kTypedJson},
});
/// In order of preference: beside `source` and `target`, `from` and `to` are likely dates.
constexpr auto kEndpointNames = std::to_array<Named<std::string_view>>({{"sourceid", "targetid"},
                                                                        {"fromid", "toid"},
                                                                        {"startid", "endid"},
                                                                        {"source", "target"},
                                                                        {"src", "dst"},
                                                                        {"from", "to"},
                                                                        {"start", "end"}});

template <class T, std::size_t kSize>
std::optional<T> LookUp(const std::array<Named<T>, kSize>& table, std::string_view word) {
  for (const auto& [name, meaning] : table) {
    if (SameWord(name, word)) return meaning;
  }
  return std::nullopt;
}

/// Makes `Source ID`, `source_id` and `#sourceId` the same as "sourceid".
bool IsPlainName(std::string_view name, std::string_view word) {
  std::string letters(name);
  std::erase_if(letters, [](char c) { return c == ' ' || c == '_' || c == '-' || c == '#'; });
  return SameWord(letters, word);
}

/// A field taken apart as name:word[](group){options}.
struct Annotation {
  std::string name;
  std::string word;
  std::string group;
  std::string options;
  bool is_array = false;
};

/// Removes a bracketed part from the end of `text`, and returns what was inside.
std::optional<std::string> TakeBracketed(std::string_view& text, char open, char close) {
  const std::size_t start = text.rfind(open);
  if (!text.ends_with(close) || start == kNone) return std::nullopt;
  std::string inside(Trim(text.substr(start + 1, text.size() - start - 2)));
  text = Trim(text.substr(0, start));
  return inside;
}

std::optional<Annotation> SplitAnnotation(std::string_view field) {
  const std::string narrowed = absl::StrReplaceAll(std::string(field), {{"（", "("}, {"）", ")"}});
  std::string_view rest = Trim(narrowed);
  Annotation annotation;
  for (int round = 0; round < 2; ++round) {  // Writers differ on the order of these.
    if (auto options = TakeBracketed(rest, '{', '}')) annotation.options = *options;
    if (auto group = TakeBracketed(rest, '(', ')')) annotation.group = *group;
    if (rest.ends_with("[]")) annotation.is_array = TakeBracketed(rest, '[', ']').has_value();
  }
  const std::size_t colon = rest.rfind(':');
  if (colon == kNone) return std::nullopt;
  annotation.name = Trim(rest.substr(0, colon));
  annotation.word = Trim(rest.substr(colon + 1));
  return annotation;
}

std::optional<Role> MarkedRole(std::string_view field) {
  const std::optional<Annotation> annotation = SplitAnnotation(field);
  return annotation ? LookUp(kRoles, annotation->word) : LookUp(kNeptuneRoles, Trim(field));
}

/// The flag for the files that a column with the role belongs in, if they are not of `kind`.
std::string_view OtherFlagFor(Role role, TableKind kind) {
  if (role == Role::kId || role == Role::kLabel) return kind == TableKind::kNodes ? "" : "--nodes";
  if (role == Role::kType) return kind != TableKind::kNodes ? "" : "--relationships";
  if (role == Role::kStartId || role == Role::kEndId) return kind == TableKind::kRelationships ? "" : "--relationships";
  return kind == TableKind::kHyperedges ? "" : "--hyperedges";
}

class HeaderParser {
 public:
  HeaderParser(std::span<const std::string> fields, const ReadOptions& options, const Place& place)
      : fields_(fields), options_(options), place_(place), for_nodes_(options.kind == TableKind::kNodes) {
    for (const std::string& field : fields) {
      is_plain_ &= MarkedRole(field).value_or(Role::kIgnore) == Role::kIgnore;
      is_neptune_ |= LookUp(kNeptuneRoles, Trim(field)).has_value();
    }
  }

  std::vector<Column> Parse() && {
    for (const std::string& field : fields_) {
      columns_.push_back({.header = field,
                          .key = std::string(Trim(field)),
                          .origin = is_plain_ ? TypeOrigin::kInferred : TypeOrigin::kDefault,
                          .decimal_mark = options_.decimal_mark.value_or(DecimalMark::kPoint),
                          .date_order = options_.date_order});
      ParseField(columns_.back());
    }
    AssignPlainRoles();
    for (Column& column : columns_) Finish(column);
    Check();
    return std::move(columns_);
  }

 private:
  void ParseField(Column& column) const {
    if (column.key.empty()) {
      column.role = Role::kIgnore;
    } else if (const std::optional<Role> role = LookUp(kNeptuneRoles, column.key)) {
      column.role = *role;
      if (!for_nodes_ && role == Role::kLabel) column.role = Role::kType;
      if (!for_nodes_ && role == Role::kId) column.role = Role::kProperty;
      const auto is_id = [](const std::string& field) { return Trim(field) == "id" || field.starts_with("id:"); };
      if (role == Role::kId) column.key = std::any_of(fields_.begin(), fields_.end(), is_id) ? "~id" : "id";
    } else if (const std::optional<Annotation> annotation = SplitAnnotation(column.header)) {
      Annotate(*annotation, column);
    }
  }

  void Annotate(const Annotation& annotation, Column& column) const {
    if (const std::optional<Role> role = LookUp(kRoles, annotation.word)) {
      column.role = *role;
      column.id_space = annotation.group;
    } else if (const std::optional<FieldType> type = LookUp(kTypes, annotation.word)) {
      if (annotation.name.empty()) Fail(column, "the column has a type but no name");
      column.type = is_neptune_ && type == FieldType::kDate ? FieldType::kTemporal : *type;
      column.origin = TypeOrigin::kDeclared;
      column.is_array = annotation.is_array;
      column.escapes_delimiter = is_neptune_;
    } else if (is_plain_) {
      return;  // A name such as dc:title.
    } else {
      Fail(column, fmt::format("{} is not a type; use string, int, long, float, double, boolean, date, datetime, "
                               "localdatetime, time, localtime, duration, point or json",
                               Excerpt(annotation.word)));
    }
    column.key = annotation.name;
    if (annotation.options.empty()) return;
    ForEachPiece(annotation.options, ',', [&](std::string_view option) { ApplyOption(option, column); });
  }

  void ApplyOption(std::string_view option, Column& column) const {
    const std::size_t colon = option.find(':');
    const std::string_view name = Trim(option.substr(0, colon));
    std::string setting(colon == kNone ? "" : Trim(option.substr(colon + 1)));
    std::erase_if(setting, [](char c) { return c == '\'' || c == '"'; });
    const std::optional<FieldType> type = LookUp(kTypes, setting);
    if (SameWord(name, "label")) {
      column.label = setting;
    } else if (SameWord(name, "crs")) {
      column.crs = setting;
    } else if (SameWord(name, "timezone") && value::ParseZone(setting)) {
      column.zone = setting;
    } else if (SameWord(name, "id-type") && (type == FieldType::kString || type == FieldType::kInteger)) {
      column.type = *type;
      column.origin = TypeOrigin::kDeclared;
    } else {
      Fail(column, fmt::format("{} is not a valid label, crs, timezone or id-type option", Excerpt(option)));
    }
  }

  /// Prefers `id` to `_id`, which exports of other databases have beside it.
  Column* FindPlain(std::string_view word) {
    Column* found = nullptr;
    for (Column& column : columns_) {
      if (column.role != Role::kProperty) continue;
      if (SameWord(column.key, word)) return &column;
      if (found == nullptr && IsPlainName(column.key, word)) found = &column;
    }
    return found;
  }

  [[nodiscard]] bool Has(Role role) const {
    return std::any_of(columns_.begin(), columns_.end(), [&](const Column& column) { return column.role == role; });
  }

  void AssignIfMissing(Role role, std::string_view word) {
    Column* column = Has(role) ? nullptr : FindPlain(word);
    if (column == nullptr) return;
    column->role = role;
    if (SameWord(column->key, word)) column->key = word;
  }

  void AssignPlainRoles() {
    const bool needs_label_or_type = is_plain_ && !options_.has_label_or_type;
    if (for_nodes_) {
      AssignIfMissing(Role::kId, "id");
      if (is_plain_) AssignIfMissing(Role::kLabel, "labels");
      if (needs_label_or_type) AssignIfMissing(Role::kLabel, "label");
      return;
    }
    options_.kind == TableKind::kHyperedges ? AssignPlainMembers() : AssignPlainEndpoints();
    if (needs_label_or_type) AssignIfMissing(Role::kType, "type");
    if (needs_label_or_type) AssignIfMissing(Role::kType, "label");
  }

  void AssignPlainEndpoints() {
    for (const auto& [start, end] : kEndpointNames) {
      if (FindPlain(start) == nullptr || FindPlain(end) == nullptr) continue;
      AssignIfMissing(Role::kStartId, start);
      AssignIfMissing(Role::kEndId, end);
    }
  }

  void AssignPlainMembers() {
    if (std::ranges::any_of(columns_, &Column::ListsMembers)) return;
    AssignIfMissing(Role::kMembers, "members");
    // Beside members, a column `sources` alone is more likely to cite some.
    if (Has(Role::kMembers) && FindPlain("targets") == nullptr) return;
    AssignIfMissing(Role::kSources, "sources");
    AssignIfMissing(Role::kTargets, "targets");
    if (std::ranges::none_of(columns_, &Column::ListsMembers)) AssignIfMissing(Role::kMembers, "nodes");
  }

  void Finish(Column& column) const {
    if (column.role == Role::kProperty) return;
    if ((column.IsKey() || column.ListsMembers()) && column.origin != TypeOrigin::kDeclared && options_.id_type) {
      column.type = *options_.id_type;
      column.origin = TypeOrigin::kDeclared;
    }
    if (column.IsKey() &&
        (column.is_array || (column.type != FieldType::kString && column.type != FieldType::kInteger))) {
      Fail(column, "an id must be a string or an integer");
    }
    if (column.role == Role::kId) return;
    column.key.clear();
    if (column.origin == TypeOrigin::kInferred) column.origin = TypeOrigin::kDefault;
  }

  void Check() const {
    std::set<std::string_view> keys;
    std::set<Role> roles;
    for (const Column& column : columns_) {
      const Role role = column.role;
      if (!column.key.empty() && !keys.insert(column.key).second) Fail(column, "an earlier column has the same name");
      if (role == Role::kProperty || role == Role::kIgnore) continue;
      if (const std::string_view flag = OtherFlagFor(role, options_.kind); !flag.empty())
        Fail(column, fmt::format("this column belongs in a file for {}", flag));
      if (role != Role::kLabel && !roles.insert(role).second) Fail(column, "an earlier column has the same role");
    }
    if (options_.kind == TableKind::kHyperedges && std::ranges::none_of(columns_, &Column::ListsMembers)) {
      ThrowAt(place_, fmt::format("hyperedges need the column members, or sources and targets, but the header has {}",
                                  Excerpt(absl::StrJoin(fields_, ", "))));
    }
    if (options_.kind == TableKind::kRelationships && !(Has(Role::kStartId) && Has(Role::kEndId))) {
      ThrowAt(place_, fmt::format("relationships need the columns source and target, from and to, :START_ID and "
                                  ":END_ID, or ~from and ~to, but the header has {}",
                                  Excerpt(absl::StrJoin(fields_, ", "))));
    }
  }

  [[noreturn]] void Fail(const Column& column, std::string_view cause) const {
    ThrowAt({place_.file, place_.line, static_cast<std::size_t>(&column - columns_.data()) + 1, column.header}, cause);
  }

  std::span<const std::string> fields_;
  const ReadOptions& options_;
  Place place_;
  bool for_nodes_;
  bool is_plain_ = true;
  bool is_neptune_ = false;
  std::vector<Column> columns_;
};

}  // namespace

std::vector<Column> ParseHeader(std::span<const std::string> fields, const ReadOptions& options, const Place& place) {
  return HeaderParser(fields, options, place).Parse();
}

bool HasPlainHeader(std::span<const Column> columns) {
  return std::ranges::all_of(
      columns, [](const Column& column) { return MarkedRole(column.header).value_or(Role::kIgnore) == Role::kIgnore; });
}

std::string EndpointName(const Column& column) {
  const std::optional<Annotation> annotation = SplitAnnotation(column.header);
  return annotation && LookUp(kRoles, annotation->word) ? annotation->name : "";
}

bool NamesKeyColumn(std::string_view field) {
  if (const std::optional<Role> role = MarkedRole(field))
    return Column{.role = *role}.IsKey() || Column{.role = *role}.ListsMembers();
  const std::optional<Annotation> annotation = SplitAnnotation(field);
  const std::string_view name = annotation && LookUp(kTypes, annotation->word) ? annotation->name : field;
  return IsPlainName(name, "id") || IsPlainName(name, "members") || IsPlainName(name, "sources") ||
         std::any_of(kEndpointNames.begin(), kEndpointNames.end(),
                     [&](const auto& names) { return IsPlainName(name, names.first); });
}

}  // namespace hedgerow::transfer
