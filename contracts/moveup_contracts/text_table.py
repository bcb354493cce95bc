"""A small table of text, which a result shows in a terminal and in a notebook alike."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple


class TextTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = "l"  # an l or an r for the first columns; the others are aligned right
    note: str = ""

    def html(self) -> str:
        sides = ["left" if side == "l" else "right" for side in self.align.ljust(len(self.header))]

        def row(tag: str, cells: Sequence[str]) -> str:
            own = (
                f'<{tag} style="text-align: {side}; white-space: pre">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(own)}</tr>"

        body = "".join(row("td", cells) for cells in self.rows)
        table = f"<table><thead>{row('th', self.header)}</thead><tbody>{body}</tbody></table>"
        return paragraph(self.title, "b") + table + paragraph(self.note, "small")


def paragraph(text: str, tag: str = "span") -> str:
    return f"<p><{tag}>{escape(text)}</{tag}></p>" if text else ""
