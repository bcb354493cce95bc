"""The manual's examples. CONTRIBUTING.md says how to write one."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tomllib
from contextlib import suppress
from importlib import import_module

import pytest
import typer
from sybil import Sybil
from sybil.parsers.markdown import CodeBlockParser, PythonCodeBlockParser, SkipParser

from moveup.cli import COMMANDS, main
from moveup.cli.options import overrides
from moveup_contracts.settings import parse_settings
from tests.docs.pages import PAGES, name_of
from tests.needs import need

# An error from curl, or waiting for a server that has ended, fails a block. Variables outlast it.
SHELL = f"""set -e
moveup() {{ {shlex.quote(sys.executable)} -m moveup "$@"; }}
curl() {{ command curl --fail --noproxy '*' "$@"; }}
sleep() {{ kill -0 $! && command sleep 0.2; }}
touch .variables; . ./.variables; trap 'export -p > .variables' EXIT
"""


def pages_with(pattern):
    found = [page for page in PAGES if re.search(pattern, page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", found, ids=name_of)


def lines_of(block):
    return [line for line in block.replace("\\\n", " ").splitlines() if line.strip()]


class Terminal:
    """Runs a page's blocks. Plain commands run in this process, which spares their imports."""

    def __init__(self, cli):
        self.cli, self.groups = cli, []
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def run(self, example):
        block = re.sub(r"(?<=--port )8000|(?<=127.0.0.1:)8000", str(self.port), example.parsed)
        lines = lines_of(block)
        if not all(re.fullmatch(r"moveup (?!.*--url)([^$&>|']|'[^']*')*", line) for line in lines):
            return self.in_bash(block)
        for line in lines:
            ran = self.cli(*shlex.split(line, comments=True)[1:])
            assert ran.code == 0, f"{line}\n{ran.err}"
        return None

    def in_bash(self, block):
        need(shutil.which("bash") and shutil.which("curl"), "bash and curl")
        with open(".output", "a+") as output:  # noqa: PTH123
            command = ["bash", "-c", SHELL + block]
            shell = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True)
            self.groups.append(shell.pid)
            failed = shell.wait(120)
            output.seek(0)
            return output.read() or "failed" if failed else None

    def close(self):
        for group in self.groups:
            with suppress(ProcessLookupError):
                os.killpg(group, signal.SIGKILL)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "demo"
    with pytest.raises(SystemExit):
        main(["demo", "--out", str(folder), "--calls", "800"])
    return folder


@pytest.fixture
def terminal(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    terminal = Terminal(cli)
    yield terminal
    terminal.close()


@pytest.mark.slow
@pages_with("```(sh|python|toml|json)\n")
def test_the_examples_work(page, terminal, demo, tmp_path):
    def settings(example):
        parse_settings(tomllib.loads(example.parsed))

    def document(example):
        json.loads(example.parsed)

    if "```sh\nmoveup demo --out demo\n" not in page.read_text(encoding="utf-8"):
        shutil.copytree(demo, tmp_path / "demo")
    checks = {"sh": terminal.run, "toml": settings, "json": document}
    parsers = [CodeBlockParser(language, check) for language, check in checks.items()]
    for example in Sybil([*parsers, PythonCodeBlockParser(), SkipParser()]).parse(page).examples():
        example.evaluate()


@pages_with("skip: next")
def test_commands_that_are_not_run_have_real_options_and_settings(page):
    app = typer.Typer()
    for name in COMMANDS:
        command = import_module(f"moveup.cli.{name}").command
        if not isinstance(command, typer.Typer):
            app.command(name)(command)
    commands = typer.main.get_command(app).commands
    text = page.read_text(encoding="utf-8")
    for block in re.findall(r"skip: next -->\s*```sh\n(.*?)```", text, re.DOTALL):
        for words in (shlex.split(line.rstrip("&"), comments=True) for line in lines_of(block)):
            if words[:1] == ["moveup"] and words[1] not in ("token", "db"):
                commands[words[1]].make_context(words[1], words[2:])
                given = [words[at + 1] for at, word in enumerate(words) if word == "--set"]
                parse_settings({}, overrides(given))
