import pytest

from moveup_contracts.urgency import by_urgency


@pytest.mark.parametrize(
    "codes",
    [
        ["RED", "YELLOW", "GREEN", ""],
        ["Rot", "Gelb", "Grün"],
        ["Code Purple", "Code Red", "Code Amber"],
        ["Echo", "Delta", "Charlie", "Bravo", "Alpha", "Omega"],
        ["Critical", "Emergent", "Lower Acuity", "Non-Acute"],
        ["Emergency", "Urgent", "Non-urgent"],
        ["1", "2", "10"],
        ["A0", "A1", "A2", "B"],
        ["1 - Life threatening", "2 - Urgent", "3 - Low", "10 - Other"],
    ],
)
def test_codes_come_with_the_most_urgent_first(codes):
    assert by_urgency(sorted(codes) * 2) == by_urgency(reversed(codes)) == codes
