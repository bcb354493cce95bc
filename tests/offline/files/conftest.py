import pytest

from moveup_offline.files.region import read_region
from moveup_offline.files.trace import read_trace

SMALL = {
    "zones.csv": "id,lat,lon,demand\n01,52.0,5.0,3\n02,52.0,5.1,1\n03,52.1,5.0,0\n",
    "sites.csv": "id,name,lat,lon,zone,capacity\nA,Süd,52.0,5.0,01,2\nB,,52.1,5.0,03,\n",
    "hospitals.csv": "id,name,lat,lon,zone\nH,General,52.0,5.1,02\n",
    "moveup.toml": 'time_zone = "Europe/Amsterdam"\n',
}


@pytest.fixture
def folder(tmp_path):
    """Write a small region. A keyword such as sites_csv replaces a file, and None removes it."""

    def write(**files):
        path = tmp_path / "region"
        path.mkdir(exist_ok=True)
        named = {".".join(key.rsplit("_", 1)): text for key, text in files.items()}
        for name, text in (SMALL | named).items():
            if text is not None:
                (path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def trace_of(folder, tmp_path):
    """Read a trace's text against the small region."""

    def read(text, settings=None, **options):
        path = tmp_path / "calls.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_trace(path, read_region(folder(), settings), **options)

    return read
