"""A program that was written against the release keeps working."""

import json

import moveup
from tests.released import interface
from tests.released.changes import changes, missing
from tests.released.service import exchanges, serving


def test_every_command_takes_the_flags_that_it_took(recorded):
    today = interface.commands()
    for command, parameters in recorded["commands"].items():
        assert missing(parameters, today[command]) == [], command
        for name, now in today[command].items():
            then = parameters.get(name, {})
            assert then.get("required") or not now.get("required"), (command, name)
            if "choices" in now:
                assert missing(then.get("choices", ()), now["choices"]) == [], (command, name)
            fixed = {key: then[key] for key in then.keys() - {"required", "choices"}}
            assert changes(fixed, now, f"{command} {name}") == []
            assert name not in parameters or now.get("switch") == then.get("switch"), name


def test_every_setting_keeps_its_default(recorded, stored):
    settings = interface.default_settings(moveup.load(stored / "region"))
    today = settings.model_dump(mode="json")
    today["areas"][0]["min_cover"] = settings.areas[0].floor  # what leaving it out comes to
    then = {key: value for key, value in recorded["defaults"].items() if key != "format"}
    assert changes(then, today) == []


def test_every_setting_takes_the_choices_that_it_took(recorded, stored):
    region = moveup.load(stored / "region")
    for key, _, text in (each.partition(" = ") for each in recorded["choices"]):
        if "[]" not in key:
            section, name = key.split(".")
            settings = region.changed({key: json.loads(text)}).settings
            assert settings.model_dump(mode="json")[section][name] == json.loads(text)


def test_every_command_prints_the_keys_that_it_printed(recorded, stored, unpacked, tmp_path):
    today = interface.printed(stored, unpacked("database"), tmp_path)
    assert missing(recorded["printed"], today) == []


def test_the_routes_webhooks_stream_and_metrics_are_all_there(recorded, stored, unpacked, tmp_path):
    with serving(stored, unpacked("database"), recorded["database"]["token"], tmp_path) as running:
        assert missing(recorded["service"], exchanges(*running)) == []


def test_the_python_names_keep_their_arguments_and_attributes(recorded, stored):
    assert missing(recorded["python"], interface.python(stored)) == []
