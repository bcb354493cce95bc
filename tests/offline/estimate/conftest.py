import pytest

STATIONS = "id,lat,lon\nW,52.0,4.9\nC,52.03,5.0\nE,52.0,5.1\n"
HOSPITALS = "id,lat,lon\nH,52.0,5.0\n"


@pytest.fixture
def init(cli, tmp_path):
    """Run `moveup init --json` into tmp_path/out. A keyword is an option, and its file's text."""

    def run(*arguments, **files):
        options = ["--time-zone", "UTC", "--out", tmp_path / "out", "--json"]
        for name, text in ({"sites": STATIONS, "hospitals": HOSPITALS} | files).items():
            path = tmp_path / f"{name}.txt"
            path.write_text(text)
            options += [path] if name == "trace" else [f"--{name}", path]
        return cli("init", *options, *arguments)

    return run
