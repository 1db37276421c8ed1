"""A handle's calls on branches, history and upkeep. They run the `hedgerow.*` procedures."""

import datetime
import operator
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from . import _core
from ._history import (
    BackupReport,
    Change,
    CleanupReport,
    Commit,
    Conflict,
    FeedEntry,
    MergeResult,
    OptimizeReport,
    Reference,
    Side,
    Versions,
    fields_of,
)
from ._result import Result
from ._tables import StrPath, encoded_path
from ._values import Hyperedge, Node, Relationship
from .errors import ArgumentError, MergeConflictError

Ref: TypeAlias = str | int
"""A branch, a tag, a commit's number, "main~3" or "main:2026-03-01T12:00:00Z"."""
Names: TypeAlias = str | Iterable[str]
Period: TypeAlias = datetime.timedelta | str
Choices: TypeAlias = Mapping[str, Side] | Iterable[Conflict]


def text_of(reference: Ref) -> str:
    if isinstance(reference, bool) or reference == "" or not isinstance(reference, str | int):
        raise ArgumentError(f"A reference is a name or a commit's number, not {reference!r}")
    return str(reference)


def _version(number: int) -> int:
    if isinstance(number, bool) or not hasattr(number, "__index__") or not 0 <= number < 2**63:
        raise ArgumentError(f"A version is a commit's number, not {number!r}")
    return operator.index(number)


def _expected(commit: int | None, versions: Versions | None) -> tuple[int | None, dict[str, int], dict[str, int]]:
    versions = Versions() if versions is None else versions
    if not isinstance(versions, Versions):
        raise ArgumentError(f"if_versions must be hedgerow.Versions, such as versions() gives, not {versions!r}")
    commit = versions.commit if commit is None else commit
    labels, types = ({name: _version(each[name]) for name in each} for each in (versions.labels, versions.types))
    return None if commit is None else _version(commit), labels, types


_NOTHING = _core.Versions(None, {}, {})


def expectation_of(commit: int | None, versions: Versions | None) -> _core.Versions:
    return _NOTHING if commit is None and versions is None else _core.Versions(*_expected(commit, versions))


def _list_of(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _id_of(entity: Node | Relationship | Hyperedge | str | int | None) -> str | int | None:
    return entity.element_id if isinstance(entity, Node | Relationship | Hyperedge) else entity


def _filter(labels: Names, types: Names, node: Node | str | int | None, limit: int | None) -> dict[str, object]:
    return {"labels": _list_of(labels), "types": _list_of(types), "node": _id_of(node), "limit": limit}


class Versioning:
    __slots__ = ("_connection",)

    _connection: _core.Connection

    def _call(self, procedure: str, *arguments: object, actor: str = "", message: str = "") -> Result:
        parameters = {f"p{position}": argument for position, argument in enumerate(arguments)}
        statement = f"CALL hedgerow.{procedure}({', '.join('$' + name for name in parameters)})"
        return Result(self._connection.execute(statement, parameters, 0, actor, message, _NOTHING))

    @property
    def reference(self) -> str:
        """The handle's branch, or the number of its commit."""
        return self._connection.reference()

    def branches(self) -> list[Reference]:
        return [Reference(*row) for row in self._call("branch.list")]

    def delete_branch(self, name: str, *, actor: str = "") -> None:
        """Its commits stay until a clean-up prunes them."""
        self._call("branch.delete", name, actor=actor)

    def protect_branch(self, name: str, protected: bool = True, *, actor: str = "") -> None:
        """A server then lets only admins change it, and nobody can delete it."""
        self._call("branch.protect" if protected else "branch.unprotect", name, actor=actor)

    def create_tag(self, name: str, at: Ref | None = None, *, actor: str = "") -> Reference:
        """Names the commit of a reference, or else this handle's, and keeps it from clean-ups."""
        return Reference(*self._call("tag.create", name, at, actor=actor).rows()[0])

    def tags(self) -> list[Reference]:
        return [Reference(*row) for row in self._call("tag.list")]

    def delete_tag(self, name: str, *, actor: str = "") -> None:
        self._call("tag.delete", name, actor=actor)

    def log(self, at: Ref | None = None, *, actor: str | None = None, limit: int | None = None) -> list[Commit]:
        """The retained commits that led here, newest first; with `actor`, only theirs."""
        rows = self._call("log", {"at": at, "actor": actor, "limit": limit})
        return [Commit(number, tuple(parents), *rest) for number, parents, *rest in rows]

    def diff(
        self,
        before: Ref,
        after: Ref | None = None,
        *,
        merge_base: bool = False,
        labels: Names = (),
        types: Names = (),
        node: Node | str | int | None = None,
        limit: int | None = None,
    ) -> list[Change]:
        """What differs between two references. `after` defaults to this handle's.

        With `merge_base`, only what `after` has done since the two parted. The filters pass nodes with one of `labels`,
        relationships of one of `types`, and `node` with the relationships at it.
        """
        options = {**_filter(labels, types, node, limit), "fromMergeBase": merge_base}
        return [Change(**fields_of(row)) for row in self._call("diff", text_of(before), after, options).dicts()]

    def changes(
        self,
        since: Ref | None = None,
        *,
        labels: Names = (),
        types: Names = (),
        node: Node | str | int | None = None,
        limit: int | None = None,
    ) -> list[FeedEntry]:
        """The change feed, oldest first, after a cursor or a reference. Raises `PrunedError` rather than skip any."""
        options = {**_filter(labels, types, node, limit), "since": since}
        return [FeedEntry(**fields_of(row)) for row in self._call("changes", options).dicts()]

    def history(self, entity: Node | Relationship | Hyperedge | str | int) -> list[FeedEntry]:
        """The changes of one entity, oldest first. It may also be given by its element id, or a node by its id."""
        return [FeedEntry(**fields_of(row)) for row in self._call("history", _id_of(entity)).dicts()]

    def versions(self, *, labels: Names | None = None, types: Names | None = None) -> Versions:
        """To pass as `if_versions` later. Given `labels` or `types`, it has only those, and no commit."""
        now = Versions(*self._call("versions").rows()[0])
        if labels is None and types is None:
            return now
        return Versions(
            labels={name: now.labels.get(name, 0) for name in _list_of(labels or ())},
            types={name: now.types.get(name, 0) for name in _list_of(types or ())},
        )

    def merge(
        self,
        source: Ref,
        into: str | None = None,
        *,
        dry_run: bool = False,
        prefer: Side | None = None,
        choices: Choices | None = None,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> MergeResult:
        """Merges a reference into this handle's branch, or into `into`. That branch is "ours".

        `choices` gives a side for a conflict's id, and `prefer` for the rest. A conflict that has neither changes
        nothing, and raises `MergeConflictError` unless this is a dry run.
        """
        options = _merge_options(into, prefer, choices, if_commit, if_versions)
        return self._merge("merge", source, options, dry_run, actor, message)

    def revert(
        self,
        commit: Ref,
        into: str | None = None,
        *,
        dry_run: bool = False,
        prefer: Side | None = None,
        choices: Choices | None = None,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> MergeResult:
        """Undoes a commit with a new one. Conflicts are as in `merge`, and "theirs" is the state before that commit."""
        options = _merge_options(into, prefer, choices, if_commit, if_versions)
        return self._merge("revert", commit, options, dry_run, actor, message)

    def _merge(
        self, verb: str, other: Ref, options: dict[str, Any], dry_run: bool, actor: str, message: str
    ) -> MergeResult:
        procedure = f"{verb}.preview" if dry_run else verb
        [(status, commit, records, unified)] = self._call(
            procedure, text_of(other), options, actor=actor, message=message
        )
        conflicts = tuple(Conflict(**fields_of(record)) for record in records)
        if status == "conflict" and not dry_run:
            first, *others = (conflict for conflict in conflicts if conflict.resolution is None)
            more = f" (and {len(others)} more)" if others else ""
            error = MergeConflictError(f"The {verb} has a conflict, and changed nothing: {first.description}{more}")
            error.conflicts = conflicts
            raise error
        return MergeResult(status, commit, conflicts, {pair["gaveWay"]: pair["kept"] for pair in unified})

    def optimize(self, *, actor: str = "") -> OptimizeReport:
        """Indexes the keys of imports, and rewrites data and indexes compactly. Others may read and write meanwhile."""
        [(rewritten, indexes)] = self._call("optimize", actor=actor)
        return OptimizeReport(rewritten, tuple(indexes))

    def cleanup(
        self,
        *,
        keep: int | None = None,
        older_than: Period | None = None,
        erase: bool = False,
        grace: Period | None = None,
        actor: str = "",
    ) -> CleanupReport:
        """Prunes commits that are not among the last `keep` of a branch, and are older than a period such as "7d".

        With neither it keeps 10. `erase` also rewrites the data, so that no file holds a pruned value. In S3, files
        stay for `grace`, by default an hour, since other processes may still read them.
        """
        options = {"keep": keep, "olderThan": older_than, "erase": erase, "grace": grace}
        [(oldest, kept, removed, waiting)] = self._call("cleanup", options, actor=actor)
        return CleanupReport(oldest, tuple(kept), removed, waiting)

    def retention(self) -> datetime.timedelta | None:
        """How long the automatic clean-up keeps commits. None is for good."""
        period: datetime.timedelta | None = self._call("retention.get").rows()[0][0]
        return period

    def set_retention(self, period: Period | None, *, actor: str = "") -> None:
        """It is stored in the database."""
        self._call("retention.set", period, actor=actor)

    def backup(self, path: StrPath) -> BackupReport:
        """Makes a directory or s3://bucket/prefix a copy of the whole database, or brings an earlier one up to date."""
        return BackupReport(*self._connection.backup(encoded_path(path)))


def _merge_options(
    into: str | None, prefer: Side | None, choices: Choices | None, commit: int | None, versions: Versions | None
) -> dict[str, Any]:
    if choices is not None and not isinstance(choices, Mapping):
        choices = {conflict.id: conflict.resolution for conflict in choices if conflict.resolution}
    commit, labels, types = _expected(commit, versions)
    into = None if into is None else text_of(into)
    return {"into": into, "prefer": prefer, "choices": choices, "ifCommit": commit, "labels": labels, "types": types}
