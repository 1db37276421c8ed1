"""Runs the build's tools."""

import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


def run(*command, **options):
    """Returns its standard output."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class BuildTree:
    def __init__(self, path):
        self.path = path
        entries = (line.partition("=") for line in (path / "CMakeCache.txt").read_text().splitlines())
        self.cache = {name.partition(":")[0]: value for name, _, value in entries}
        self.version = self.cache["CMAKE_PROJECT_VERSION"]
        self.abi_version = self.version.rpartition(".")[0]
        self.compiler = self.cache["CMAKE_CXX_COMPILER"]
        build_type = self.cache["CMAKE_BUILD_TYPE"].upper()
        flags = f"{self.cache['CMAKE_CXX_FLAGS']} {self.cache.get(f'CMAKE_CXX_FLAGS_{build_type}', '')}"
        # A program that loads a sanitized library must be built with the same sanitizers.
        self.sanitizers = [flag for flag in flags.split() if flag.startswith("-fsanitize")]
