#include "cli/change_text.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <set>
#include <utility>

#include "cli/process.h"
#include "cli/terminal_text.h"
#include "value/literal.h"

namespace hedgerow::cli {
namespace {

/// How many of a changed entity's other properties are shown, so that it can be recognised, and how long each may be.
constexpr std::size_t kContextProperties = 3;
constexpr std::size_t kContextBytes = 40;

/// As a terminal numbers them.
enum class Style : std::uint8_t { kPlain = 0, kBold = 1, kRed = 31, kGreen = 32, kYellow = 33 };

bool UsesColour() {
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && (refusal == nullptr || *refusal == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::string Line(Style style, std::string_view text) {
  static const bool kUsesColour = UsesColour();
  if (!kUsesColour || style == Style::kPlain) return Printable(text) + '\n';
  return fmt::format("\x1B[{}m{}\x1B[0m\n", static_cast<int>(style), Printable(text));
}

Map RecordOf(std::span<const std::string> columns, Result::Row row) {
  Map record;
  for (std::size_t column = 0; column < columns.size(); ++column) record.emplace(columns[column], row[column]);
  return record;
}

std::string MembersAsText(const Map& hyperedge) {
  const Value& sources = hyperedge.at("sources");
  const Value& targets = hyperedge.at("targets");
  const auto properties = hyperedge.find("memberProperties");
  return (sources == hyperedge.at("members") && targets == sources
              ? "CONNECTING " + sources.ToString()
              : fmt::format("FROM {} TO {}", sources.ToString(), targets.ToString())) +
         (properties != hyperedge.end() ? " with " + properties->second.ToString() : "");
}

std::string EntityAsText(const Map& entity, const Map& properties) {
  std::string text;
  if (entity.contains("type")) {
    text = ':' + value::QuoteName(entity.at("type").AsString());
  } else {
    for (const Value& label : entity.at("labels").AsList()) text += ':' + value::QuoteName(label.AsString());
  }
  if (!properties.empty()) text += (text.empty() ? "" : " ") + Value(properties).ToString();
  if (!entity.contains("type")) return '(' + text + ')';
  if (entity.contains("members")) return fmt::format("{} {}", text, MembersAsText(entity));
  return fmt::format("({})-[{}]->({})", entity.at("source").AsInteger(), text, entity.at("target").AsInteger());
}

/// An entity as the procedures give it, or the statement that makes an index or a constraint.
std::string SubjectAsText(const Value& subject) {
  if (!subject.Is(ValueKind::kMap)) return value::ToPlainText(subject);
  return EntityAsText(subject.AsMap(), subject.AsMap().at("properties").AsMap());
}

Map ContextOf(const Map& before, const Map& after) {
  Map context;
  const auto offer = [&](std::string_view key) {
    const auto old = before.find(key);
    const auto now = after.find(key);
    if (context.size() < kContextProperties && old != before.end() && now != after.end() &&
        old->second == now->second && old->second.ToString().size() <= kContextBytes)
      context.insert(*old);
  };
  for (const std::string_view key : {"id", "name", "title"}) offer(key);
  for (const auto& [key, property] : after) offer(key);
  return context;
}

std::string LabelsOnlyIn(const Map& node, const Map& other, Style style, char sign) {
  std::string text;
  for (const Value& label : node.at("labels").AsList()) {
    if (std::ranges::count(other.at("labels").AsList(), label) == 0)
      text += Line(style, fmt::format("    {} :{}", sign, value::QuoteName(label.AsString())));
  }
  return text;
}

std::string PropertyChanges(const Map& before, const Map& after) {
  std::set<std::string> keys;
  for (const Map* side : {&before, &after}) {
    for (const auto& [key, property] : *side) keys.insert(key);
  }
  std::string text;
  for (const std::string& key : keys) {
    const std::string name = value::QuoteName(key);
    if (!before.contains(key)) {
      text += Line(Style::kGreen, fmt::format("    + {}: {}", name, after.at(key).ToString()));
    } else if (!after.contains(key)) {
      text += Line(Style::kRed, fmt::format("    - {}: {}", name, before.at(key).ToString()));
    } else if (before.at(key) != after.at(key)) {
      text += Line(Style::kYellow,
                   fmt::format("    ~ {}: {} → {}", name, before.at(key).ToString(), after.at(key).ToString()));
    }
  }
  return text;
}

std::string UpdateAsText(std::string_view subject, const Map& before, const Map& after) {
  const Map& old_properties = before.at("properties").AsMap();
  const Map& properties = after.at("properties").AsMap();
  std::string text =
      Line(Style::kYellow, fmt::format("~ {} {}", subject, EntityAsText(after, ContextOf(old_properties, properties))));
  if (after.contains("labels")) {
    text += LabelsOnlyIn(before, after, Style::kRed, '-') + LabelsOnlyIn(after, before, Style::kGreen, '+');
  } else if (after.contains("members")) {
    if (before.at("members") != after.at("members")) {
      text += Line(Style::kYellow, fmt::format("    ~ its members: {} → {}", before.at("members").ToString(),
                                               after.at("members").ToString()));
    }
  } else {
    for (const char* end : {"source", "target"}) {
      if (before.at(end) == after.at(end)) continue;
      text += Line(Style::kYellow, fmt::format("    ~ its {}: node {} → node {}", end, before.at(end).AsInteger(),
                                               after.at(end).AsInteger()));
    }
  }
  return text + PropertyChanges(old_properties, properties);
}

std::string ChangeAsText(const Map& change) {
  const Value& before = change.at("before");
  const Value& after = change.at("after");
  const std::string subject = fmt::format("{} {}", change.at("kind").AsString(),
                                          value::ToPlainText(change.at(change.at("id").IsNull() ? "name" : "id")));
  if (before.IsNull()) return Line(Style::kGreen, fmt::format("+ {} {}", subject, SubjectAsText(after)));
  if (after.IsNull()) return Line(Style::kRed, fmt::format("- {} {}", subject, SubjectAsText(before)));
  if (after.Is(ValueKind::kMap)) return UpdateAsText(subject, before.AsMap(), after.AsMap());
  return Line(Style::kYellow, "~ " + subject) + Line(Style::kRed, "    - " + SubjectAsText(before)) +
         Line(Style::kGreen, "    + " + SubjectAsText(after));
}

class DiffPrinter final : public ResultPrinter {
 public:
  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    const Map change = RecordOf(columns, row);
    ++totals_[std::string(change.at("change").AsString())];
    text_ += ChangeAsText(change);
    if (text_.size() >= kHeldBackBytes) Print(std::exchange(text_, {}));
  }

  void Finish(const Result& /*result*/) override {
    std::string totals;
    for (const auto& [what, count] : totals_) totals += fmt::format("{}{} {}", totals.empty() ? "" : ", ", count, what);
    Print(text_ + (totals.empty() ? "No differences" : totals) + '\n');
  }

 private:
  std::string text_;
  std::map<std::string, std::size_t> totals_;
};

class FeedPrinter final : public ResultPrinter {
 public:
  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    const Map entry = RecordOf(columns, row);
    if (std::exchange(commit_, entry.at("commit")) != entry.at("commit")) {
      std::string heading = "commit " + commit_.ToString();
      for (const char* key : {"time", "actor", "message"}) {
        if (const std::string part = value::ToPlainText(entry.at(key)); !part.empty()) heading += "  " + part;
      }
      text_ += Line(Style::kBold, heading);
    }
    text_ += ChangeAsText(entry);
    if (text_.size() >= kHeldBackBytes) Print(std::exchange(text_, {}));
  }

  void Finish(const Result& /*result*/) override { Print(std::exchange(text_, {})); }

 private:
  std::string text_;
  Value commit_;
};

}  // namespace

std::unique_ptr<ResultPrinter> MakeDiffPrinter() { return std::make_unique<DiffPrinter>(); }

std::unique_ptr<ResultPrinter> MakeFeedPrinter() { return std::make_unique<FeedPrinter>(); }

std::string ConflictAsText(const Map& conflict) {
  const Value& resolution = conflict.at("resolution");
  std::string text = Line(resolution.IsNull() ? Style::kRed : Style::kYellow,
                          fmt::format("! {}  {}", conflict.at("id").AsString(), conflict.at("description").AsString()));
  const bool is_of_value = conflict.at("conflict") == Value("value");
  for (const std::string side : {"base", "ours", "theirs"}) {
    const Value& state = conflict.at(side);
    const std::string shown = state.IsNull() ? "none" : is_of_value ? state.ToString() : SubjectAsText(state);
    const bool is_chosen = resolution == Value(side);
    text += Line(is_chosen ? Style::kGreen : Style::kPlain,
                 fmt::format("    {:8}{}{}", side + ':', shown, is_chosen ? "  (chosen)" : ""));
  }
  return text;
}

}  // namespace hedgerow::cli
