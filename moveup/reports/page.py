"""Filling a template, and writing the page."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from moveup.reports import words
from moveup_contracts.policies import BASELINE, POLICIES
from moveup_contracts.region import Region
from moveup_offline.files.atomic import write_text
from moveup_replay.call_standards import guesses, weighted
from moveup_replay.targets import worth_showing


def write_page(path: Path, template: str, region: Region, **content: Any) -> None:
    environment = Environment(
        loader=PackageLoader("moveup.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(words.FILTERS, zip=zip, guesses=guesses)
    environment.tests.update(worth_showing=worth_showing, weighted=weighted)
    environment.globals.update(POLICIES=POLICIES, BASELINE=BASELINE)
    page = environment.get_template(f"{template}.html").render(
        region=region, settings=region.settings, version=version("moveup"), **content
    )
    # A name from the command line may hold bytes that are no text in any encoding.
    write_text(Path(path), page.encode(errors="replace").decode())
