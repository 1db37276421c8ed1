#include "api/instance.h"
#include "hedgerow/database.h"
#include "txn/versioning.h"

namespace hedgerow {
namespace {

using Kind = txn::Versioning::Kind;

/// A Versioning with the interrupt that it refers to.
class Call {
 public:
  Call(api::Instance& instance, std::string_view reference, const RunOptions& options = {})
      : interrupt_(options.cancel, options.timeout),
        versioning_(instance.Engine(), reference, api::AuthorshipOf(options.commit), instance.Pool(), interrupt_) {}

  txn::Versioning* operator->() { return &versioning_; }

 private:
  Interrupt interrupt_;
  txn::Versioning versioning_;
};

/// What read(visit) visits.
template <class T, class Read>
std::vector<T> Collect(const Read& read) {
  std::vector<T> all;
  read([&](T each) {
    all.push_back(std::move(each));
    return true;
  });
  return all;
}

}  // namespace

Database Database::At(std::string_view reference) const {
  const txn::Fork fork = instance_->Engine().ForkHead(reference.empty() ? reference_ : reference);
  return {instance_, fork.branch != nullptr ? fork.reference : std::to_string(fork.version.commit)};
}

Database Database::CreateBranch(const std::string& name, std::string_view from, const RunOptions& options) {
  Call(*instance_, reference_, options)->Create(Kind::kBranch, name, from);
  return {instance_, name};
}

void Database::DeleteBranch(const std::string& name, const RunOptions& options) {
  Call(*instance_, reference_, options)->Delete(Kind::kBranch, name);
}

void Database::ProtectBranch(const std::string& name, bool is_protected, const RunOptions& options) {
  Call(*instance_, reference_, options)->Protect(name, is_protected);
}

std::vector<ReferenceInfo> Database::Branches() const { return Call(*instance_, reference_)->List(Kind::kBranch); }

void Database::CreateTag(const std::string& name, std::string_view at, const RunOptions& options) {
  Call(*instance_, reference_, options)->Create(Kind::kTag, name, at);
}

void Database::DeleteTag(const std::string& name, const RunOptions& options) {
  Call(*instance_, reference_, options)->Delete(Kind::kTag, name);
}

std::vector<ReferenceInfo> Database::Tags() const { return Call(*instance_, reference_)->List(Kind::kTag); }

std::vector<CommitInfo> Database::Log(const LogOptions& log, const RunOptions& options) const {
  return Collect<CommitInfo>([&](const auto& visit) { Call(*instance_, reference_, options)->Log(log, visit); });
}

std::vector<Change> Database::Diff(std::string_view from, std::string_view to, const DiffOptions& diff,
                                   const RunOptions& options) const {
  return Collect<Change>(
      [&](const auto& visit) { Call(*instance_, reference_, options)->Diff(from, to, diff, visit); });
}

std::vector<FeedEntry> Database::Changes(const FeedOptions& feed, const RunOptions& options) const {
  return Collect<FeedEntry>([&](const auto& visit) { Call(*instance_, reference_, options)->Feed(feed, visit); });
}

std::vector<FeedEntry> Database::History(NodeId node, const RunOptions& options) const {
  return Collect<FeedEntry>([&](const auto& visit) {
    Call(*instance_, reference_, options)->HistoryOf(EntityKind::kNode, Raw(node), visit);
  });
}

std::vector<FeedEntry> Database::History(RelationshipId relationship, const RunOptions& options) const {
  return Collect<FeedEntry>([&](const auto& visit) {
    Call(*instance_, reference_, options)->HistoryOf(EntityKind::kRelationship, Raw(relationship), visit);
  });
}

Versions Database::CurrentVersions() const { return Call(*instance_, reference_)->CurrentVersions(); }

MergeResult Database::Merge(std::string_view source, const MergeOptions& merge, const RunOptions& options) {
  return Call(*instance_, reference_, options)->Merge(source, merge, options.expected);
}

MergeResult Database::Revert(std::string_view commit, const MergeOptions& merge, const RunOptions& options) {
  return Call(*instance_, reference_, options)->Revert(commit, merge, options.expected);
}

OptimizeReport Database::Optimize(const RunOptions& options) {
  return Call(*instance_, reference_, options)->Optimize();
}

CleanupReport Database::CleanUp(const CleanupOptions& cleanup, const RunOptions& options) {
  return Call(*instance_, reference_, options)->CleanUp(cleanup);
}

std::optional<std::chrono::milliseconds> Database::Retention() const {
  return Call(*instance_, reference_)->Retention();
}

void Database::SetRetention(std::optional<std::chrono::milliseconds> period, const RunOptions& options) {
  Call(*instance_, reference_, options)->SetRetention(period);
}

BackupReport Database::BackUp(const std::string& path, const RunOptions& options) const {
  return Call(*instance_, reference_, options)->BackUp(path);
}

}  // namespace hedgerow
