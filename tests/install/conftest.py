import os
from pathlib import Path

import pytest
from building import BuildTree


@pytest.fixture(scope="session")
def build():
    """The tree that holds the program which $HEDGEROW names."""
    path = Path(os.environ["HEDGEROW"]).resolve().parents[1]
    if not (path / "CMakeCache.txt").exists():
        pytest.skip("$HEDGEROW is not in a build tree")
    return BuildTree(path)
