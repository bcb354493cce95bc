import json
import lzma
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def stored():
    """The files that the release read and wrote."""
    return HERE / "stored"


@pytest.fixture(scope="session")
def recorded():
    """What the release showed, by name."""
    files = (HERE / "recorded").glob("*.json")
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in files}


@pytest.fixture
def unpacked(stored, tmp_path):
    """A copy of the release's "database" or "backup"."""

    def copy(name):
        path = tmp_path / f"released-{name}.db"
        path.write_bytes(lzma.decompress((stored / f"{name}.sqlite.xz").read_bytes()))
        return path

    return copy
