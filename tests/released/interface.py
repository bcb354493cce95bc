"""What a program can see of moveup, as lists of facts. It runs on the release and on today's code.

So it may use only what is public: the command, the routes and the names in `moveup.__all__`.
"""

import inspect
import io
import json
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from enum import EnumType
from typing import Literal, get_args, get_origin
from unittest.mock import patch

import numpy as np
import typer
from prometheus_client.parser import text_string_to_metric_families
from pydantic import BaseModel

import moveup
from moveup.cli import main

SECRET = "whsec_dGhlIGtleSBvZiB0aGUgcmVsZWFzZSdzIHRlc3Rz"

# Their keys are data, such as reasons in words or the ids of sites.
_KEYED_BY_DATA = {"skipped", "repaired", "sites", "utilities"}
# What these attributes hold is internal.
_OPAQUE = {"settings", "travel", "calendar", "roster", "conditions", "region"}


def run(*arguments):
    """What a command prints with --json."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), suppress(SystemExit):
        main([*map(str, arguments), "--json"])
    assert out.getvalue(), err.getvalue()
    return json.loads(out.getvalue())


def keys(document, path):
    """The path of each key in a JSON document, and the type of each value that is not null."""
    yield path
    if isinstance(document, dict):
        by_data = path.rpartition(".")[2] in _KEYED_BY_DATA
        for key, value in document.items():
            yield from keys(value, f"{path}.{'*' if by_data else key}")
    elif isinstance(document, list):
        for value in document:
            yield from keys(value, f"{path}[]")
    elif document is not None:
        yield f"{path}: {'number' if type(document) in (int, float) else type(document).__name__}"


def commands():
    """Each command's parameters: {"build": {"--out": {...}, "argument 1": {...}}}."""
    with patch.object(typer.Typer, "__call__", autospec=True) as called, suppress(SystemExit):
        main(["--help"])
    return dict(_commands(typer.main.get_command(called.call_args.args[0]), "moveup"))


def _commands(command, name):
    parameters, position = {}, 0
    for each in command.params:
        position += each.param_type_name == "argument"
        names = each.opts if each.param_type_name == "option" else [f"argument {position}"]
        parameters |= dict.fromkeys(names, _parameter(each))
    yield name, parameters
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _parameter(parameter):
    described = {
        "required": parameter.required,
        "default": parameter.default,
        "repeatable": parameter.multiple,
        "switch": getattr(parameter, "is_flag", False),
        "variable": parameter.envvar,
        "choices": [str(each) for each in _choices(parameter.type_descriptor.annotation)],
    }
    stated = {key: value for key, value in described.items() if value}
    return stated | ({"default": 0} if parameter.default == 0 else {})


def _choices(annotation):
    if isinstance(annotation, EnumType):
        return [each.value for each in annotation]
    return get_args(annotation) if get_origin(annotation) is Literal else ()


def default_settings(region):
    """The settings at their defaults, with an item in each list of sections."""
    required = {
        "periods": [{"name": "day", "start": "07:00"}],
        "areas": [{"name": "north", "zones": ["Z0"]}],
        "webhooks": [{"url": "https://cad.example/hook", "secret": SECRET}],
    }
    return type(region.settings).model_validate(required)


def schema_facts(schema, path, definitions):
    """The keys, types and choices of a JSON Schema."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    yield path
    if schema.get("type") not in (None, "null", "object", "array"):
        yield f"{path}: {schema['type']}"
    for choice in schema.get("enum", ()):
        yield f"{path} = {json.dumps(choice)}"
    for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from schema_facts(option, path, definitions)
    for key, inner in schema.get("properties", {}).items():
        yield from schema_facts(inner, f"{path}.{key}", definitions)
    if "items" in schema:
        yield from schema_facts(schema["items"], f"{path}[]", definitions)


def routes(openapi):
    """Each route with its parameters and bodies, and what a request may leave out."""
    definitions = openapi["components"]["schemas"]
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield route
            for each in operation.get("parameters", ()):
                name = f"{route} {each['in']} {each['name']}"
                yield from schema_facts(each["schema"], name, definitions)
                if not each.get("required"):
                    yield f"{name} is optional"
            bodies = {code: each for code, each in operation["responses"].items() if code < "3"}
            for name, body in (bodies | {"body": operation.get("requestBody", {})}).items():
                for media, content in body.get("content", {}).items():
                    yield f"{route} {name} as {media}"
                    schema = content.get("schema", {})
                    yield from schema_facts(schema, f"{route} {name}", definitions)


def metrics(text):
    for family in text_string_to_metric_families(text):
        if family.name.startswith("moveup_"):
            yield f"{family.name}: {family.type}"
            for sample in family.samples:
                yield from (f"{family.name}{{{label}}}" for label in sample.labels)


def python(stored):
    """The public names, their arguments, and the attributes of what they return."""
    for name in moveup.__all__:
        yield name
        yield from _arguments(getattr(moveup, name), name)
    region = moveup.load(stored / "region")
    result = moveup.replay(
        region, stored / "export.csv", tables=stored / "tables.json", policies=["table"]
    )
    yield from _attributes(region, "load()")
    yield from _attributes(moveup.build(region), "build()")
    yield from _attributes(result, "replay()")
    yield from keys(result.as_dict(), "replay().as_dict()")
    error = moveup.InputError("cause", "file", 1)
    yield from (f"InputError().{name}" for name in vars(error))
    yield from (f"InputError is a {base.__name__}" for base in type(error).__mro__)


def _arguments(function, path):
    for position, each in enumerate(inspect.signature(function).parameters.values(), start=1):
        yield f"{path}({each.name})"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{path}({each.name}) is argument {position}"
        if each.default is not each.empty:
            yield f"{path}({each.name}={'…' if callable(each.default) else repr(each.default)})"


def _attributes(value, path):
    yield path
    if path.rpartition(".")[2] in _OPAQUE or isinstance(type(value), EnumType):
        return
    if inspect.ismethod(value):
        yield from _arguments(value, path)
    elif isinstance(value, dict | list | tuple) and not hasattr(value, "_fields"):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _attributes(item, f"{path}[]")
    elif type(value).__module__.startswith("moveup"):
        for name in set(dir(value)) - {*dir(BaseModel), *dir(tuple)}:
            constructor = isinstance(inspect.getattr_static(value, name), classmethod)
            if not name.startswith("_") and not constructor:
                yield from _attributes(getattr(value, name), f"{path}.{name}")


def printed(stored, db, scratch):
    """The keys that each command prints with --json. It changes `db`."""
    region, export, tables = stored / "region", stored / "export.csv", stored / "tables.json"
    few = ["--calls", 200]
    quick_fair = ["--set", "fair.starts=1", "--set", "fair.rounds=1", "--set", "fair.neighbours=2"]
    backup = scratch / "backup.db"
    runs = {
        "init": [*init_arguments(stored), "--out", scratch / "region"],
        "build": [region],
        "replay": [region, export, "--tables", tables],
        "demo": [region, "--tables", tables, *few],
        "tune": [region, *few, "--policy", "dmexclp", "--workers", 1],
        "shadow": [region, export, "--tables", tables],
        "shadow --db": [db, region, "--tables", tables],
        "evaluate": [region, stored / "tables.csv"],
        "compare": [region, "--sites", 2, "--set", "compare.scenarios=5"],
        "locate": [region],
        "locate --model fractional-mexclp": [region],
        "locate --model mclp": [region, "--set", "locate.max_sites=2"],
        "locate --model fair": [region, *few, *quick_fair],
        "token create": ["--db", db, "--role", "cad", "--name", "new", "--region", "Released"],
        "token revoke": ["new", "--db", db],
        "token list": ["--db", db],
        "db backup": ["--db", db, "--out", backup],
        "db restore": [backup, "--db", scratch / "restored.db"],
        "db export": [region, "--db", db, "--out", scratch / "calls.csv"],
    }
    for name, arguments in runs.items():
        yield from keys(run(*name.split(), *arguments), f"{name} ")


def init_arguments(stored):
    files = [(f"--{name}", stored / f"{name}.csv") for name in ("sites", "hospitals")]
    return [stored / "export.csv", *files[0], *files[1], "--time-zone", "Europe/Amsterdam"]


def region_contents(region):
    """All that a region's folder holds, as it was read."""
    nodes = np.concatenate([each.node for each in (region.zones, region.sites, region.hospitals)])
    places = {name: _plain(getattr(region, name)) for name in ("zones", "sites", "hospitals")}
    return places | {
        "settings": region.settings.model_dump(mode="json"),
        "roster": _plain(region.roster),
        "periods": [
            {name: _plain(getattr(each, name)) for name in ("name", "units", "busy_fraction")}
            | {"demand": _plain(each.demand), "drive_s": _plain(each.drive_s(nodes, nodes))}
            for each in region.periods
        ],
    }


def _plain(value):
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float | np.number):
        return None if np.isnan(value) else round(float(value), 6)
    return value if isinstance(value, str | int | None) else str(value)
