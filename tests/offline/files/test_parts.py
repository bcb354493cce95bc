import csv
import gzip
import io
import struct
import zipfile

import numpy as np
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_offline.files import limits
from moveup_offline.files.calls.locations import Area
from moveup_offline.files.region import read_region
from moveup_offline.files.trace import Extract, copy_skipped, read_calls, read_trace
from tests.offline.files.exports import STEPS, assert_true_to_the_calls, calls, export
from tests.offline.files.test_columns import USUAL
from tests.offline.files.test_formats import workbook

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")

ROWS = list(calls())
EARLY = export(USUAL, rows=ROWS[:10])
REORDERED = ";".join(["Remark=text", *reversed(USUAL.replace("Received", "Call Time").split(";"))])
LATE = export(REORDERED, "%d.%m.%Y %H:%M:%S", ";", rows=ROWS[10:])
SITES = "id,name,lat,lon\nA,North,52,5\n"


def cells(text, separator=","):
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


BOOK = workbook(Read_me=[["May"]], Late=cells(LATE, ";"), Sites=cells(SITES), Early=cells(EARLY))
MIXED = {"2025/a.csv.gz": gzip.compress(EARLY.encode()), "b.xlsx": workbook(S=cells(LATE, ";"))}
MIXED |= {"sites.csv": SITES, "empty.csv": "", "notes.pdf": "%PDF", "~$b.xlsx": "\0\0\0"}
SAVED = {
    "two files": ({"a.csv": EARLY, "b.csv": LATE}, ["b.csv", "a.csv", "b.csv"]),
    "a folder": (MIXED, ["."]),
    "a zip": ({"all.zip": zipped(MIXED)}, ["all.zip"]),
    "sheets": ({"all.xlsx": BOOK}, ["all.xlsx"]),
}


@pytest.fixture
def saved(tmp_path):
    def save(files, names=None):
        for name, content in files.items():
            (path := tmp_path / "export" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [tmp_path / "export" / name for name in names or files]

    return save


@pytest.mark.parametrize("form", SAVED)
def test_a_trace_may_come_in_parts_with_columns_of_their_own(saved, folder, form):
    trace = read_trace(saved(*SAVED[form]), read_region(folder()))
    assert_true_to_the_calls(trace)
    assert not trace.skipped


def test_other_tables_are_left_out_of_a_folder_but_not_of_a_list(saved, folder):
    with pytest.warns(InputWarning, match="left out.*: empty.csv, sites.csv"):
        read_trace(saved(MIXED, ["."]), read_region(folder()))
    with pytest.raises(InputError, match=r"sites\.csv: there is no column 'time'"):
        read_trace(saved(MIXED, ["b.xlsx", "sites.csv"]), read_region(folder()))


def test_a_damaged_part_is_never_passed_over(saved, folder):
    files = {"a.csv": EARLY, "b.csv.gz": gzip.compress(LATE.encode())[:-20]}
    with pytest.raises(InputError, match=r"all\.zip/b\.csv\.gz: cannot be read"):
        read_trace(saved({"all.zip": zipped(files)}), read_region(folder()))


def test_parts_in_different_time_zones_are_refused(saved, folder):
    files = {"a.csv": EARLY, "b.csv": LATE.replace("Call Time", "Call Time UTC")}
    with pytest.raises(InputError, match="another time zone or unit than 'Received'"):
        read_trace(saved(files), read_region(folder()))


def test_the_limit_on_rows_holds_for_the_parts_together(saved, folder, monkeypatch):
    region = read_region(folder())
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    with pytest.raises(InputError, match="limit of 20 rows"):
        read_trace(saved({"a.csv": EARLY, "b.csv": LATE}), region)


def test_skipped_rows_are_copied_with_their_file(saved, folder, tmp_path):
    late = export(REORDERED, rows=[ROWS[9], *ROWS[10:], ROWS[0] | {"id": "X", "lat": 0, "lon": 0}])
    paths, region = saved({"a.csv": EARLY, "b.csv": late}), read_region(folder())
    area = Area(region.sites, region.hospitals, region.zones)
    _, fates = read_calls(Extract.of(paths, (), None, None), region.settings, area)
    copy_skipped(tmp_path / "skipped.csv", region.settings, fates)
    copies = list(csv.DictReader(io.StringIO((tmp_path / "skipped.csv").read_text())))
    assert [(row["file"], row["row"], row["reason"], row["Incident"]) for row in copies] == [
        (str(paths[1]), "2", "a duplicate of an earlier row", ROWS[9]["id"]),
        (str(paths[1]), "17", "a position at 0,0", "X"),
    ]


def parquet():
    columns = {
        title: Array(
            [row[step] and int(row[step].timestamp() * 1e3) for row in ROWS], DataType.int64()
        ).cast(DataType.timestamp("ms", tz="UTC"))
        for title, step in zip(cells(EARLY)[0][5:], STEPS, strict=True)
    }
    points = [struct.pack("<BIdd", 1, 1, row["lon"], row["lat"]) for row in ROWS]
    columns |= {"geometry": Array(points, DataType.binary()), "priority": Array(np.ones(len(ROWS)))}
    content = io.BytesIO()
    write_parquet(Table.from_pydict(columns), content)
    return content.getvalue()


def test_parquet_is_read_with_its_types(trace_of):
    assert_true_to_the_calls(trace := trace_of(parquet()))
    assert set(trace.priority) == {"1"}


@pytest.mark.parametrize("ending", [b"", b"\x40\0\0\0PAR1"])
def test_broken_parquet_is_refused(trace_of, ending):
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        trace_of(parquet()[:-200] + ending)
