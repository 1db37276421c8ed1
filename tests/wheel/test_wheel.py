"""Installs the package into new environments, away from the checkout. `make test-wheel` runs this."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

WHEELS = os.environ.get("HEDGEROW_WHEELS")
ROOT = Path(__file__).parents[2]
# What every manylinux system has.
SYSTEM_LIBRARY = re.compile(r"(linux-vdso|ld-linux|libc|libm|libdl|librt|libpthread|libgcc_s|libstdc\+\+|libz)[.-]")

PROGRAM = """
import hedgerow
with hedgerow.open("graph") as db:
    db.import_files(nodes={"Species": "species.csv"}, relationships={"EATS": "eats.csv"})
    print(db.execute("MATCH (a)-[:EATS]->(b) RETURN a.name, b.name").rows())
"""

pytestmark = pytest.mark.skipif(not WHEELS, reason="the wheel is built by make test-wheel")


def run(*command, folder):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def install_and_use(requirement, folder):
    """Returns the installed package's folder."""
    run(sys.executable, "-m", "venv", "venv", folder=folder)
    run("venv/bin/pip", "install", "--quiet", requirement, folder=folder)
    (folder / "species.csv").write_text("id,name\n1,Hazel\n2,Dormouse\n")
    (folder / "eats.csv").write_text("from,to\n2,1\n")
    assert run("venv/bin/python", "-c", PROGRAM, folder=folder) == "[('Dormouse', 'Hazel')]\n"
    printed = run("venv/bin/hedgerow", "query", "graph", "MATCH (n) RETURN count(n)", "--format", "json", folder=folder)
    assert json.loads(printed)["rows"] == [[2]]
    [package] = folder.glob("venv/lib/*/site-packages/hedgerow")
    assert (package / "py.typed").exists()
    return package


def test_the_wheel_works_and_carries_its_libraries(tmp_path):
    [wheel] = Path(WHEELS).glob("*manylinux*.whl")
    package = install_and_use(wheel, tmp_path)
    for binary in (*package.glob("*.so"), package / "bin" / "hedgerow"):
        for line in run("ldd", binary, folder=tmp_path).splitlines():
            assert str(tmp_path) in line or SYSTEM_LIBRARY.match(Path(line.split()[0]).name), line


def test_the_last_commit_installs_from_git(tmp_path):
    install_and_use(f"git+{ROOT.as_uri()}", tmp_path)
