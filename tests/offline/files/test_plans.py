"""Reading tables and plans in the layouts that people write."""

import json
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.errors import InputError
from moveup_contracts.tables import Table, Tables
from moveup_offline.files.plans import read_table_or_plan
from moveup_offline.files.tables import read_tables, write_tables
from tests.offline.brute_force import tiny_region

PERIODS = [{"name": "day", "start": "07:00"}, {"name": "night", "start": "19:00"}]


def region_with(ids, own=None):
    region = tiny_region(0, own, capacity=2)
    names = ("Mill Road", "Harbour", "Zoë, North", "Airport")
    return replace(region, sites=replace(region.sites, ids=ids, names=names))


@pytest.fixture(scope="module")
def region():
    return region_with(("A", "B", "C", "D"))


@pytest.fixture
def read(tmp_path, region):
    def run(text, region=region, encoding="utf-8"):
        (tmp_path / "own.csv").write_text(text.replace(" / ", "\n"), encoding)
        return read_table_or_plan(tmp_path / "own.csv", region)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "level,site / 1,B / 2,B / 2,A / 3,A / 3,B / 3,B",
        "Level;Station;Units / 1;B;1 / 2;A;1 / ;B;1 / 3;A;1 / ;B;2",
        'free units,sites / 1,B / 2,"B, A" / 3,B B A',
        "units,posts / 1,B / 2,B+A / 3,B|A|B",
        "level,sites / 1,B / 2,B,A / 3,B,A,B",
        "Available,Post 1,Post 2,Post 3 / 3,b,a,b / 2,B,A, / 1,B,,",
        "level,1,2,3 / Level 1,Harbour / Level 2,Harbour,Mill Road / Level 3,B,A,B",
        "level,A,B,C,D,Total / 1,,x,,,1 / 2,1,1,0,0,2 / 3,1,2.0,-,,3",
        "site,1,2,3 / A,,X,X / B,1,1,2 / Total,1,2,3",
        "Level 1,Level 2,Level 3 / B,B,B / ,A,A / ,,B",
        "Plan of 2025 /  / Priority,Station,Notes / 1,Harbour,roadworks / 2,Mill Road, / 3,B,",
        "1,B / 2,A / 3,B",
        '{"levels": [["B"], ["B", "A"], ["B", "A", "B"]]}',
        '[{"level": 1, "site": "B"}, {"level": 2, "site": "A"}, {"level": 3, "site": "B"}]',
    ],
)
def test_every_layout_of_a_table_reads_the_same(read, text):
    (table,) = read(text).tables
    assert [sorted(sites) for sites in table.levels] == [["B"], ["A", "B"], ["A", "B", "B"]]


@pytest.mark.parametrize(
    "text",
    [
        "level,1,2,3 / 1,2 / 2,2,1 / 3,2,1,2",
        "level,1,2,3,4 / 1,,1,, / 2,1,1,, / 3,1,2,,",
        "level,site_1,site_2,site_3 / 1,02 / 2,2.0,1 / 3,2,1,2",
    ],
)
def test_sites_with_numbers_for_ids_are_told_from_counts(read, text):
    (table,) = read(text, region_with(("1", "2", "3", "4"))).tables
    assert [sorted(sites) for sites in table.levels] == [["2"], ["1", "2"], ["1", "2", "2"]]


@pytest.mark.parametrize(
    "text",
    [
        "site,units / A,1 / B,0 / C,2",
        'Ambulances,Base / 2,"Zoë, North" / 1,Mill Road',
        "station / C / A / C",
        '{"periods": [{"name": "all", "sites": {"A": 1, "C": 2}}], "objective": 1}',
        '{"sites": {"A": 1, "C": 2}}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_layout_of_a_plan_reads_the_same(read, text, encoding):
    assert read(text, encoding=encoding).periods[0].sites == {"A": 1, "C": 2}


@pytest.mark.parametrize(
    "text", ["period,site,units / Day,A,2 / night,B,1", "site,day,units_night / A,2, / B,0,1"]
)
def test_a_plan_may_differ_by_period(read, text):
    plan = read(text, region_with(("A", "B", "C", "D"), {"periods": PERIODS}))
    assert {each.name: each.sites for each in plan.periods} == {"day": {"A": 2}, "night": {"B": 1}}


def test_a_table_without_periods_holds_in_each(read):
    tables = read("level,site / 1,A", region_with(("A", "B", "C", "D"), {"periods": PERIODS}))
    assert [(each.period, each.levels) for each in tables.tables] == [
        ("day", [["A"]]),
        ("night", [["A"]]),
    ]


def test_a_workbook_reads_like_text(tmp_path, region):
    book = openpyxl.Workbook()
    for row in ["Our table"], [], ["Level", "A", "B"], [1, None, 1], [2, 1, 1]:
        book.active.append(row)
    book.save(tmp_path / "own.xlsx")
    assert read_tables(tmp_path / "own.xlsx", region).tables[0].levels == [["B"], ["A", "B"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("level,site / 1,A / 2,Harbor", "row 3: unknown site 'Harbor'"),
        ("level,sites / 1,A / 2,A B / 3,A B", "row 4: level 3 places 2 units, and needs 3"),
        ("level,site / 1,A / 3,B", "row 3: there is a level 3, but no level 2"),
        ("level,site / 1,A / -2,B", "row 3: level '-2' is not a whole number"),
        ("level,site / 0,A / 1,B", "row 2: level 0 has no units to place"),
        ("level,A,Z / 1,1,0 / 2,1,1", "row 3: unknown site 'Z'"),
        ("level,A,B / 1,1,0 / 2,0,1", "row 3: level 2 places 1 unit, and needs 2"),
        ("site,units / A,-1", "row 2: '-1' is not a number of units"),
        ("site,units / A,NaN", "row 2: 'NaN' is not a number of units"),
        ("site,units / A,1 / A,2", "row 3: 3 units at site 'A', which holds 2"),
        ("site,units / A,1 / ,2", "row 3: there are units, but no site"),
        ("site,units / A,0", "no units"),
        ("period,site / dya,A", "row 2: unknown period 'dya'"),
        ("what,ever / A,1", "row 1: a table needs a column 'level'"),
        ("", "the file is empty"),
        ('{"tables": [', "row 1: this is not valid JSON"),
        ('{"format": 3, "tables": []}', "reads formats 1 and 2, not 3"),
        ('{"tables": []}', "no period 'all'"),
        ('{"levels": [["A", "B"]]}', "level 1 lists 2 sites, and needs 1"),
        ('{"levels": [["Q"]]}', "unknown site 'Q'"),
        ('{"sites": {"A": 1.5}}', "sites.A: Input should be a valid integer"),
        ('{"name": "x"}', 'neither "tables"'),
    ],
)
def test_a_mistake_is_refused_with_file_row_and_cause(read, text, message):
    with pytest.raises(InputError) as refused:
        read(text)
    assert "own.csv" in str(refused.value)
    assert message in str(refused.value)


AWKWARD_IDS = ("007", "=1+1", "North, 2", "Zoë B")


@given(st.permutations(AWKWARD_IDS * 2), st.integers(1, 8), st.sampled_from(["t.csv", "t.json"]))
def test_written_tables_read_back(tmp_path_factory, order, levels, name):
    region, path = (
        region_with(AWKWARD_IDS, {"periods": PERIODS}),
        tmp_path_factory.mktemp("t") / name,
    )
    tables = [
        Table(period="day", levels=[order[:k] for k in range(1, levels + 1)], homes=order[:5]),
        Table(period="night", levels=[order[-k:] for k in range(1, levels)], homes=order[-2:]),
    ]
    write_tables(path, Tables(tables=tables))
    assert read_tables(path, region).tables == tables
    assert name == "t.json" or ",=" not in path.read_text("utf-8")


@given(
    st.lists(
        st.lists(
            st.sampled_from(["level", "site", "units", "1", "2", "A", "B", "", "x", "home"]),
            min_size=1,
            max_size=4,
        ),
        max_size=4,
    )
)
def test_any_sheet_is_read_or_refused(tmp_path_factory, region, rows):
    path = tmp_path_factory.mktemp("t") / "own.csv"
    path.write_text("\n".join(map(",".join, rows)))
    try:
        read = read_table_or_plan(path, region)
    except InputError as error:
        assert error.file == path
    else:
        assert type(read).model_validate(json.loads(read.model_dump_json())) == read
