#include "history/commit.h"

#include "base/error.h"

namespace hedgerow::history {

void Allocations::Encode(ByteWriter& out) const {
  out.Number(first_token);
  out.Sequence(names, [&](const std::string& name) { out.Text(name); });
  out.Sequence(claims, [&](const graph::GroupClaim& claim) { claim.Encode(out); });
}

Allocations Allocations::Decode(ByteReader& in) {
  return {in.Bounded(), in.Sequence([&] { return std::string(in.Text()); }),
          in.Sequence([&] { return graph::GroupClaim::Decode(in); })};
}

void Allocations::Restore(graph::TokenTable& tokens, graph::IdAllocator& ids, std::string_view source) const {
  Token expected = first_token;
  for (const std::string& name : names) {
    if (tokens.Intern(name) != expected++) {
      Throw(ErrorCode::kCorruption, "{} is damaged: the name `{}` has two tokens", source, name);
    }
  }
  for (const graph::GroupClaim& claim : claims) ids.Restore(claim);
}

void CommitHeader::Encode(ByteWriter& out) const {
  out.Tag(RecordKind::kCommit);
  out.Text(branch);
  out.Numbers(parents);
  out.Signed(time_microseconds);
  out.Text(authorship.actor);
  out.Text(authorship.message);
  allocations.Encode(out);
}

CommitHeader CommitHeader::Decode(ByteReader& in) {
  in.Tag(RecordKind::kCommit);
  return {std::string(in.Text()), in.Sequence([&] { return in.Number(); }), in.Signed(),
          Authorship{std::string(in.Text()), std::string(in.Text())}, Allocations::Decode(in)};
}

}  // namespace hedgerow::history
