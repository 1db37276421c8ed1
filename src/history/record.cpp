#include "history/record.h"

#include <algorithm>

#include "base/overloaded.h"

namespace hedgerow::history {
namespace {

void EncodeBody(const Commit& commit, ByteWriter& out) {
  out.Text(commit.branch);
  out.Number(commit.line);
  commit.parent.Encode(out);
  out.Tag(commit.merged.has_value());
  if (commit.merged) commit.merged->Encode(out);
  EncodeAll(commit.aliases, out);
  EncodeAll(commit.import_keys, out);
  out.Number(commit.intent);
  out.Number(commit.traits);
  out.Number(commit.change_count);
}

void EncodeBody(const ReferenceUpdate& update, ByteWriter& out) {
  out.Text(update.name);
  out.Tag(update.target.has_value());
  if (update.target) update.target->Encode(out);
}

void EncodeBody(const Pruning& pruning, ByteWriter& out) { pruning.Encode(out); }

void EncodeBody(const RetentionUpdate& update, ByteWriter& out) { out.Signed(update.period.value_or(-1)); }

template <class T>
std::optional<T> DecodeOptional(ByteReader& in) {
  return in.Flag() ? std::optional(T::Decode(in)) : std::nullopt;
}

Commit DecodeCommit(ByteReader& in) {
  return {std::string(in.Text()),
          in.Number(),
          CommitId::Decode(in),
          DecodeOptional<CommitId>(in),
          DecodeAll<Alias>(in),
          DecodeAll<ImportKey>(in),
          in.Number(),
          in.Bounded(),
          in.Number()};
}

RecordBody DecodeBody(ByteReader& in) {
  switch (in.Number()) {
    case 0:
      return DecodeCommit(in);
    case 1:
      return ReferenceUpdate{std::string(in.Text()), DecodeOptional<Reference>(in)};
    case 2:
      return Pruning::Decode(in);
    case 3: {
      const Microseconds period = in.Signed();
      return RetentionUpdate{period < 0 ? std::nullopt : std::optional(period)};
    }
    default:
      in.Fail("a record is of an unknown kind");
  }
}

}  // namespace

Microseconds Now() { return std::chrono::system_clock::now().time_since_epoch() / std::chrono::microseconds(1); }

void CommitId::Encode(ByteWriter& out) const {
  out.Number(number);
  out.Number(line);
}

CommitId CommitId::Decode(ByteReader& in) { return {in.Number(), in.Number()}; }

void Allocations::Encode(ByteWriter& out) const {
  out.Number(first_token);
  out.Sequence(names, [&](const std::string& name) { out.Text(name); });
  EncodeAll(claims, out);
}

Allocations Allocations::Decode(ByteReader& in) {
  return {in.Bounded(), in.Sequence([&] { return std::string(in.Text()); }), DecodeAll<graph::GroupClaim>(in)};
}

bool Allocations::RestoreNames(graph::TokenTable& tokens) const {
  Token expected = first_token;
  return std::ranges::all_of(names, [&](const std::string& name) { return tokens.Intern(name) == expected++; });
}

void Alias::Encode(ByteWriter& out) const {
  out.Number(gave_way);
  out.Number(kept);
}

Alias Alias::Decode(ByteReader& in) { return {in.Number(), in.Number()}; }

void ImportKey::Encode(ByteWriter& out) const {
  out.Number(label);
  out.Number(key);
}

ImportKey ImportKey::Decode(ByteReader& in) { return {in.Bounded(), in.Bounded()}; }

std::uint32_t traits::Of(const graph::ChangeSet& changes) {
  const auto of = [](EntityKind kind, bool comes_or_goes) {
    return kind == EntityKind::kNode ? kNodes : comes_or_goes ? kEdges : kRelationshipUpdates;
  };
  const Overloaded traits_of{[&](const graph::CreateEntity& change) { return of(change.kind, true); },
                             [&](const graph::DeleteEntity& change) { return of(change.kind, true); },
                             [&](const graph::PutEntity& change) { return of(change.kind, change.is_new); },
                             [&](const graph::SetProperty& change) { return of(change.kind, false); },
                             [](const graph::SetLabel&) { return kNodes; },
                             [](const graph::Attach&) { return kSegments; },
                             [](const graph::Adopt&) { return kSegments; },
                             [](const auto&) { return kSchema; }};
  std::uint32_t all = 0;
  for (const graph::Change& change : changes) {
    const std::uint32_t own = std::visit(traits_of, change);
    all |= own | (own == kSegments && graph::IsBulk(change) ? kBulk : 0);
  }
  return all;
}

void Reference::Encode(ByteWriter& out) const {
  head.Encode(out);
  for (const bool flag : {is_tag, is_protected, owns_line}) out.Tag(flag);
  out.Number(created);
  out.Signed(moved_at);
}

Reference Reference::Decode(ByteReader& in) {
  return {CommitId::Decode(in), in.Flag(), in.Flag(), in.Flag(), in.Number(), in.Signed()};
}

void Pruning::Encode(ByteWriter& out) const {
  out.Number(cutoff);
  out.Numbers(kept);
  out.Number(settled);
}

Pruning Pruning::Decode(ByteReader& in) {
  return {in.Number(), in.Sequence([&] { return in.Number(); }), in.Number()};
}

std::string Record::Encode() const {
  ByteWriter out;
  out.Signed(time);
  out.Text(authorship.actor);
  out.Text(authorship.message);
  allocations.Encode(out);
  out.Number(body.index());
  std::visit([&](const auto& alternative) { EncodeBody(alternative, out); }, body);
  out.Text(AsText(changes));
  return out.Take();
}

Record Record::Decode(ByteSpan bytes, std::string_view source) {
  ByteReader in(bytes, source);
  return {in.Signed(),
          Authorship{std::string(in.Text()), std::string(in.Text())},
          Allocations::Decode(in),
          DecodeBody(in),
          AsBytes(in.Text()),
          source};
}

const Commit& Record::GetCommit() const {
  if (AsCommit() == nullptr) ByteReader({}, source).Fail("a record that is named as a commit is none");
  return *AsCommit();
}

}  // namespace hedgerow::history
