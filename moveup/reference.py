"""The manual's reference pages, from docstrings, option help and the OpenAPI document."""

import ast
import inspect
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import pairwise
from typing import Any, get_args

import typer
from pydantic_core import to_jsonable_python

from moveup.cli import COMMANDS
from moveup_contracts.settings import Settings
from moveup_contracts.settings.base import Section

_SETTINGS = """These are the keys of a region's `moveup.toml`. Any command takes
`--set section.key=value` on top of the file. A list's item goes by its index:
`--set periods.0.units=20`. An unknown key is an error that names the nearest known one. Names that
end in `_s` are seconds. The [JSON Schema](../../contracts/schemas/settings.json) has the ranges."""
_ROUTES = """Send `Authorization: Bearer TOKEN`. An `admin` may do everything. Every field is in the
[OpenAPI document](../../contracts/openapi.json), which the service has at `/openapi.json`. Ignore
fields that you do not know: more may be added. Errors are RFC 9457 problem documents."""
_COMMANDS = """Bad input ends a command with exit code 2 and a line that names the cause. Warnings
go to standard error. Several commands share these:"""


def settings_page() -> str:
    return _page("Settings", _SETTINGS, *_sections(Settings))


def routes_page(openapi: dict[str, Any]) -> str:
    rows = []
    for path, methods in openapi["paths"].items():
        for method, route in methods.items():
            roles = route["security"][0]["token"] or ["any"] if "security" in route else ["none"]
            query = [each["name"] for each in route.get("parameters", ()) if each["in"] == "query"]
            takes = f" Takes {_code(query)}." if query else ""
            does = route.get("description", route["summary"]) + takes
            rows.append((f"`{method.upper()} {path}`", ", ".join(roles), does))
    return _page("Routes", _ROUTES, _table("Route | Role | Does", rows))


def commands_page() -> str:
    commands: dict[str, Any] = {}
    for name in COMMANDS:
        app = command = import_module(f"moveup.cli.{name}").command
        if not isinstance(command, typer.Typer):
            (app := typer.Typer(add_completion=False)).command()(command)
        found = typer.main.get_command(app)
        commands |= {
            f"{name} {k}".strip(): v for k, v in getattr(found, "commands", {"": found}).items()
        }
    options = {name: [*map(_option, each.params)] for name, each in commands.items()}
    uses = Counter(row for rows in options.values() for row in rows)
    shared = [row for row, count in uses.items() if count > 2]
    parts = [_table("Option | Default | Meaning", shared)]
    for name, rows in options.items():
        own = [row for row in rows if row not in shared]
        also = ", ".join(row[0] for row in rows if row in shared)
        parts += f"## `moveup {name}`", f"{commands[name].help}{also and f' Takes {also}.'}"
        parts += [_table("Option | Default | Meaning", own)] if own else []
    return _page("Commands", _COMMANDS, *parts)


def _option(option: Any) -> tuple[str, str, str]:
    name = option.opts[0] if option.opts[0].startswith("-") else option.metavar or option.name
    default = "" if option.default is None or option.default is False else f"`{option.default}`"
    meaning = (option.help or "") + (f" Or set `{option.envvar}`." if option.envvar else "")
    return f"`{name}`", "required" if option.required else default, meaning


def _sections(section: type[Section], path: str = "") -> Iterator[str]:
    meanings, rows, inner = _docstrings(section), [], list[str]()
    schemas = section.model_json_schema()["properties"]
    for name, field in section.model_fields.items():
        key = field.alias or name
        kind: Any = (get_args(field.annotation) or [field.annotation])[0]
        if isinstance(kind, type) and issubclass(kind, Section):
            title = f"[{path}{key}]" if kind is field.annotation else f"[[{path}{key}]]"
            summary = (inspect.getdoc(kind) or "").partition("\n\n")[0]
            inner += f"## `{title}`", summary, *_sections(kind, f"{path}{key}.")
            continue
        value = to_jsonable_python(
            field.default if field.default_factory is None else None, serialize_unknown=True
        )
        default = "" if value in (None, [], "") else f"`{json.dumps(value)}`"
        choices = schemas[key].get("anyOf", [schemas[key]])[0].get("enum")
        meaning = meanings.get(name, "") + (f" One of {_code(choices)}." if choices else "")
        rows.append((f"`{key}`", "required" if field.is_required() else default, meaning))
    yield from (_table("Setting | Default | Meaning", rows), *inner)


def _docstrings(section: type[Section]) -> dict[str, str]:
    """The text under each field. Reading it here spares every command the time."""
    found = {}
    for each in reversed(section.__mro__[: section.__mro__.index(Section)]):
        definition: Any = ast.parse(inspect.getsource(each)).body[0]
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = text
    return found


def _code(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _table(header: str, rows: Iterable[Iterable[str]]) -> str:
    lines = (" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in rows)
    return "\n".join(f"| {line} |" for line in (header, "--- | --- | ---", *lines))


def _page(title: str, *parts: str) -> str:
    made = "<!-- Generated from the code by `python -m moveup.schemas`. -->"
    return "\n\n".join([made, f"# {title}", *parts]) + "\n"
