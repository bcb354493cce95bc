from pathlib import Path

from moveup.schemas import documents
from moveup_contracts.moves import Move
from moveup_contracts.wire.moves import WireMove

ROOT = Path(__file__).parents[2]


def test_the_generated_files_are_current():
    stale = [
        name
        for name, text in documents().items()
        if (ROOT / name).read_text(encoding="utf-8") != text
    ]
    assert not stale, "run `python -m moveup.schemas`"


def test_a_move_on_the_wire_has_every_field_of_a_move():
    assert set(WireMove.model_fields) == set(Move._fields) - {"time_s"} | {"time"}
