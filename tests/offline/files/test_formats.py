import csv
import gzip
import io
import json
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.settings import parse_settings
from moveup_contracts.settings.importing import InputSettings
from moveup_offline.files import limits
from moveup_offline.files.places import read_sites
from moveup_offline.files.rows import DEFAULT_INPUT, read_rows
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.sheet import collect, match_columns

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")

CLEAN = "id,name,lat,lon\n007,Hôpital Süd,52.125,5.25\n08,Noord,52.5,-4.75\n"
RECORDS = [
    {"id": "007", "name": "Hôpital Süd", "lat": 52.125, "lon": 5.25},
    {"id": "08", "name": "Noord", "lat": 52.5, "lon": -4.75},
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read_sheet(path, columns, options=DEFAULT_INPUT):
    rows = read_rows(path, columns, options)
    _, header = next(rows)
    return collect(path, options, header, match_columns(header, columns, path), rows)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("stations.csv", text)
    return content.getvalue()


def feature(record, geometry):
    properties = {"id": record["id"], "name": record["name"]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(geometry_at):
    features = [feature(each, geometry_at(each["lon"], each["lat"])) for each in RECORDS]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def square(x, y):
    """With an extra point on one side, so that the mean of the points is not the centroid."""
    corners = [(-1, -1), (0, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return {"type": "Polygon", "coordinates": [[[x + dx, y + dy] for dx, dy in corners]]}


def in_one_cell(form):
    rows = [f'{each["id"]},{each["name"]},"{form.format(**each)}"' for each in RECORDS]
    return "\n".join(["id,name,location", *rows])


TABLE = [list(RECORDS[0]), *(list(each.values()) for each in RECORDS)]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows code page": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "a stray byte": CLEAN.replace("lon", "lon,Größe").encode() + b"# \xeb",
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": EUROPEAN,
    "a sep line": f"sep=;\n{EUROPEAN}",
    "spaces": CLEAN.replace(",", " , "),
    "titles and empty rows": "Stations, by name\n\n,,,\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "other names": CLEAN.replace("id,name,lat,lon", "Station ID,STATION NAME,Latitude,LNG"),
    "x and y": "X,y,Name,ID\n5.25,52.125,Hôpital Süd,007\n-4.75,52.5,Noord,08\n",
    "a repeated header": CLEAN.replace("08,", "id,name,lat,lon\n08,"),
    "protected zeros": CLEAN.replace("007", '="007"'),
    "degrees and minutes": CLEAN.replace("52.125", "52°7'30″N").replace("-4.75", "4°45' W"),
    "a pair in brackets": in_one_cell("({lat}, {lon})"),
    "a pair under an address": in_one_cell("1 Main St\n({lat}, {lon})"),
    "well-known text": in_one_cell("POINT ({lon} {lat})"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "zip": zipped(CLEAN),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "a json list": json.dumps(RECORDS),
    "geojson points": geojson(lambda x, y: {"type": "Point", "coordinates": [x, y]}),
    "geojson polygons": geojson(square),
    "xlsx": workbook(Notes=[["Read me"]], Stations=[["Our stations"], [], *TABLE]),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(saved, form):
    sites = read_sites(saved(SAVED[form]), parse_settings({}), None)
    assert (sites.ids, sites.names) == (("007", "08"), ("Hôpital Süd", "Noord"))
    assert (sites.lat.tolist(), sites.lon.tolist()) == ([52.125, 52.5], [5.25, -4.75])


def test_a_guessed_code_page_is_reported_and_can_be_set(saved):
    path = saved("id,name\n1,Łódź\n".encode("cp1250"))
    with pytest.warns(InputWarning, match=r"input\.encoding"):
        read_sheet(path, {"name": ()})
    assert read_sheet(path, {"name": ()}, InputSettings(encoding="cp1250")).text("name") == ["Łódź"]


def test_cyrillic_in_a_code_page_is_recognised(saved):
    names = ["Центральная подстанция", "Северная больница скорой помощи"]
    text = "id,name\n" + "".join(f"1,{name}\n" for name in names)
    assert read_sheet(saved(text.encode("cp1251")), {"name": ()}).text("name") == names


def test_projected_coordinates_need_their_crs(saved):
    path = saved("id,x,y\nAmersfoort,155000,463000\n")  # the origin of the Dutch grid
    with pytest.raises(InputError, match=r"row 2.*input\.crs"):
        read_sites(path, parse_settings({}), None)
    sites = read_sites(path, parse_settings({"input": {"crs": "EPSG:28992"}}), None)
    assert (sites.lat[0], sites.lon[0]) == pytest.approx((52.15517, 5.38721), abs=1e-4)
    with pytest.raises(InputError, match="unknown coordinate system"):
        read_sites(path, parse_settings({"input": {"crs": "EPSG:1"}}), None)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1 234,5", "1,250"], [1234.5, 1.25]),
        (["1'234.5", "12%"], [1234.5, 0.12]),
        (["1,234,567", "1,000"], [1234567, 1000]),
        (["0:12:30", "1e3"], [750, 1000]),
        (["１２", "600 s"], [12, 600]),
    ],
)
def test_numbers_are_read_as_their_column_writes_them(saved, cells, values):
    path = saved("id;n\n" + "".join(f"a;{cell}\n" for cell in cells))
    assert read_sheet(path, {"id": (), "n": ()}).amounts("n").tolist() == values


def test_a_comma_that_could_be_either_names_the_setting(saved):
    path = saved("id;n\na;7\nb;1,250\n")
    with pytest.raises(InputError, match=r"row 3.*input\.decimal"):
        read_sheet(path, {"n": ()}).amounts("n")
    for mark, value in ((",", 1.25), (".", 1250)):
        assert read_sheet(path, {"n": ()}, InputSettings(decimal=mark)).amounts("n")[1] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,lat,lon\n", "no rows"),
        ("id,lat\na,1\n", "no column 'lon'"),
        ("id,lat,lat,lon\na,1,2,3\n", "two columns"),
        ("id,lat,lon\na,52,1,5,2\n", "row 2: more cells"),
        ('id,lat,lon\na,1,1\n"b,1,1\nc,1,1\nd,1,1\n', "row 3: a quotation mark"),
        ('{"id": "a", "lat": 1, "lon": 1}\n{"id": \n', "row 2: not valid JSON"),
        ('{"id": "a", "lat": 1, "lon": 1}\n[1]\n', "row 2: not a JSON object"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (bytes(range(256)) * 4, "not a table"),
        (b"\xd0\xcf\x11\xe0 and no more", "workbook"),
        (workbook(S=[[], ["id", "lat", "lon"], ["a", 1, 1], ["b", "x", 1]]), "row 4: lat 'x'"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_broken_file_is_refused_with_its_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_sites(saved(content), parse_settings({}), None)


def test_a_sheet_can_be_chosen(saved):
    path = saved(workbook(Old=[["id"], ["a"]], New=[["id"], [datetime(2024, 5, 6, 7, 8)]]))  # noqa: DTZ001
    with pytest.warns(InputWarning, match=r"input\.sheet"):
        assert read_sheet(path, {"id": ()}).text("id") == ["a"]
    assert read_sheet(path, {"id": ()}, InputSettings(sheet="New")).text("id") == [
        "2024-05-06T07:08:00"
    ]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_ROWS", gzip.compress(b"id\n" + b"a\n" * 2_000)),
        ("MAX_BYTES", gzip.compress(b"id\n" + b"a" * 2_000)),
        ("MAX_LINE_BYTES", b"a" * 2_000),
        ("MAX_WHOLE_BYTES", workbook(S=TABLE)),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_limits_hold_after_decompression(saved, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1_000)
    with pytest.raises(InputError, match="limit of 1,000"):
        read_sheet(saved(content), {"id": ()})


def test_a_file_that_expands_beyond_reason_is_refused_early(saved):
    rows = gzip.compress((b"a" * 99_999 + b"\n") * 100)
    with pytest.raises(InputError, match="200 times its size"):
        read_sheet(saved(rows * 100), {"id": ()})


def test_a_cell_in_the_far_corner_of_a_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "id"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="cells in a sheet"):
        read_sheet(tmp_path / "far.xlsx", {"id": ()})


@given(st.lists(st.text("=+-@'\";\t a1é", min_size=1).map(str.strip).filter(bool), min_size=1))
def test_written_text_is_no_formula_and_reads_back(tmp_path_factory, texts):
    path = tmp_path_factory.mktemp("csv") / "out.csv"
    write_csv(path, ["n", "text"], [(-1.5, text) for text in texts])
    with path.open(encoding="utf-8", newline="") as stream:
        for number, text in list(csv.reader(stream))[1:]:
            assert number == "-1.5"
            assert text[0] not in "=+-@" or text[1:].isdigit()
    sheet = read_sheet(path, {"n": (), "text": ()})
    assert sheet.text("text") == texts
    assert np.all(sheet.numbers("n") == -1.5)


@given(st.binary(max_size=200) | st.text(',;"\n{}[]:idlatno.-1', max_size=80).map(str.encode))
def test_any_bytes_give_places_or_an_input_error(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("any") / "sites.csv"
    for start in (b"", b"id,lat,lon\n", b'{"'):
        path.write_bytes(start + content)
        try:
            assert np.isfinite(read_sites(path, parse_settings({}), None).lat).all()
        except InputError as error:
            assert error.file == path
