#!/usr/bin/env python3
"""Checks the format of all code, and runs clang-tidy, ruff and ESLint on it, and mypy on Python source."""

import argparse
import functools
import hashlib
import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "lint"
PYTHON_TOOLS = ROOT / "build" / "venv" / "bin"
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hedgerow" / "lint"
INCLUDE_ROOTS = (ROOT / "src", ROOT / "include", ROOT / "tests", ROOT / "bench", ROOT)
INCLUDE = re.compile(rb'^\s*#\s*include\s*"([^"]+)"', re.MULTILINE)

CLANG_FORMAT = "clang-format-19"
# Warnings are the compiler's job, and the flags are g++'s.
CLANG_TIDY = ("clang-tidy-19", "--quiet", "--extra-arg=-w")


def run(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def project_files() -> list[Path]:
    command = ("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    return sorted({ROOT / name for name in names if (ROOT / name).is_file()})


@functools.cache
def contents(path: Path) -> bytes:
    return path.read_bytes()


@functools.cache
def direct_includes(path: Path) -> list[Path]:
    candidates = (
        root / name.decode() for name in INCLUDE.findall(contents(path)) for root in (path.parent, *INCLUDE_ROOTS)
    )
    return [candidate.resolve() for candidate in candidates if candidate.is_file()]


def with_includes(path: Path) -> set[Path]:
    """The file and every project header that it reaches."""
    found, pending = {path}, [path]
    while pending:
        new = set(direct_includes(pending.pop())) - found
        found |= new
        pending += new
    return found


def compile_commands() -> dict[Path, str]:
    subprocess.run(("cmake", "--preset", "lint"), cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    return {Path(entry["file"]).resolve(): entry["command"] for entry in entries}


@functools.cache
def tidy_setup() -> bytes:
    version = subprocess.check_output((CLANG_TIDY[0], "--version"))
    return version + " ".join(CLANG_TIDY).encode() + contents(ROOT / ".clang-tidy")


def pass_marker(path: Path, command: str) -> Path:
    """Named after all that decides the file's result. The checkout's place is left out, so clones share markers."""
    digest = hashlib.sha256(tidy_setup())
    digest.update(f"{path} {command}".replace(str(ROOT), "").encode())
    for part in sorted(with_includes(path)):
        digest.update(hashlib.sha256(contents(part)).digest())
    return PASSED / digest.hexdigest()


def tidy_file(path: Path, marker: Path) -> bool:
    result = subprocess.run((*CLANG_TIDY, "-p", BUILD, path), capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout or result.stderr, end="", flush=True)
        return False
    # A file that was edited meanwhile is not the one that the marker names.
    if all(part.read_bytes() == contents(part) for part in with_includes(path)):
        marker.touch()
    return True


def tidy(files: Sequence[Path], jobs: int) -> bool:
    """Headers are checked through the sources that include them, and alone where none does."""
    commands = compile_commands()
    covered = {header for path in files if path.suffix == ".cpp" for header in with_includes(path) - {path}}
    markers = {path: pass_marker(path, commands.get(path, "")) for path in files if path not in covered}
    pending = [path for path, marker in markers.items() if not marker.exists()]
    print(f"clang-tidy: {len(pending)} to check, {len(markers) - len(pending)} unchanged since they passed", flush=True)
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(jobs) as pool:
        return all(list(pool.map(lambda path: tidy_file(path, markers[path]), pending)))


def check(cpp: Sequence[Path], python: Sequence[Path], javascript: Sequence[Path], jobs: int) -> bool:
    results = []
    if javascript:
        results.append(run(ROOT / "node_modules" / ".bin" / "eslint", *javascript))
    if python:
        results.append(run(PYTHON_TOOLS / "ruff", "format", "--check", *python))
        results.append(run(PYTHON_TOOLS / "ruff", "check", *python))
    if source := [path for path in python if not path.is_relative_to(ROOT / "tests")]:
        results.append(run(PYTHON_TOOLS / "mypy", *source))
    if cpp:
        results.append(run(CLANG_FORMAT, "--dry-run", "--Werror", *cpp))
        results.append(tidy(cpp, jobs))
    return all(results)


def reformat(cpp: Sequence[Path], python: Sequence[Path]) -> bool:
    results = []
    if python:
        results.append(run(PYTHON_TOOLS / "ruff", "check", "--select", "I", "--fix", *python))
        results.append(run(PYTHON_TOOLS / "ruff", "format", *python))
    if cpp:
        results.append(run(CLANG_FORMAT, "-i", *cpp))
    return all(results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="files or folders (default: all)")
    parser.add_argument("--format", action="store_true", help="rewrite the files in the project's format instead")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    arguments = parser.parse_args()

    chosen = [path.resolve() for path in arguments.paths] or [ROOT]
    if missing := [path for path in chosen if not path.exists()]:
        parser.error(f"{missing[0]} does not exist")
    files = [path for path in project_files() if any(path.is_relative_to(choice) for choice in chosen)]
    cpp = [path for path in files if path.suffix in (".cpp", ".h")]
    python = [path for path in files if path.suffix in (".py", ".pyi")]
    javascript = [path for path in files if path.suffix == ".js"]
    if python and not run("make", "--silent", "build/venv/installed"):
        return 1
    passed = reformat(cpp, python) if arguments.format else check(cpp, python, javascript, arguments.jobs)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
