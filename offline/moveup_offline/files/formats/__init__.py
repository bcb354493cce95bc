"""One module for each format that a table comes in. Each gives rows of text."""

Row = tuple[int, list[str]]
"""The number that an editor or a spreadsheet shows beside a row, and its cells."""
