import re

import pytest
from markdown_it import MarkdownIt

from tests.docs.pages import PAGES, ROOT, name_of


def inlines(page):
    """Each run of text, and the token that opens it."""
    tokens = MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))
    return [(tokens[at - 1], token) for at, token in enumerate(tokens) if token.type == "inline"]


def links(page):
    """The file and the anchor of each link and image within the repository."""
    for _, inline in inlines(page):
        for token in inline.children:
            address = token.attrs.get("href") or token.attrs.get("src")
            if address and "://" not in address:
                path, _, anchor = address.partition("#")
                yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    titles = (inline.content for opening, inline in inlines(page) if opening.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_page_can_be_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        reached += {target for target, _ in links(page) if target in PAGES} - set(reached)
    assert set(reached) == set(PAGES)


def test_every_setting_is_explained():
    text = (ROOT / "docs/reference/settings.md").read_text(encoding="utf-8")
    assert not re.findall(r"^\| (`\w+`) .*\|  \|$", text, re.MULTILINE), "give it a docstring"
