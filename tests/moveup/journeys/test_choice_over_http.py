"""A replay through a service chooses the units that one in this process does."""

PRIORITIES = 'priorities=[{name="1", needs="ALS", weight=6}, {name="2", threshold_s=1800}]'
SETTINGS = [PRIORITIES, "fleet.classes={ALS=1, BLS=1}", "policy.name=table"]


def test_the_same_units_are_chosen_over_http(town, serving, cli, tmp_path):
    given = [f"--set={each}" for each in SETTINGS]
    tables = tmp_path / "tables.json"
    assert cli("build", town, *given, "--out", tables).code == 0
    replay = "replay", town, *given, "--policy=table", "--calls=40", "--choose-units", "--json"
    with serving(town, "--clock=events", "--tables", tables, *given) as (url, token):
        remote = cli(*replay, "--url", url, "--token", token).json
    assert remote["policies"] == cli(*replay, "--tables", tables).json["policies"]
