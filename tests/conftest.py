import os
from pathlib import Path

import pytest
from harness.lake import Lake

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def binary():
    """The command under test, built with every feature by scripts/test."""
    path = Path(os.environ.get("REVIEWLAKE_BIN", ROOT / "target" / "release" / "reviewlake"))
    assert path.is_file(), f"{path} is missing: run scripts/test, or set REVIEWLAKE_BIN"
    return path


@pytest.fixture
def lake(binary, tmp_path):
    """An empty lake in a folder."""
    return Lake(binary, tmp_path / "lake")
