"""Other people's files, which keep their own licences and are not part of this repository."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("WINDKF_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def outside_file(name: str) -> Path:
    """The file's path. Skips the test where the collection is absent."""
    if not DATA.is_dir():
        pytest.skip("set WINDKF_TEST_DATA to a folder of outside files")
    return DATA / name
