"""The parameters that lists and ids share."""

from typing import Annotated

from fastapi import Path, Query

from moveup_contracts.wire.base import PRINTABLE

Limit = Annotated[int, Query(ge=1, le=1_000)]
Cursor = Annotated[int | None, Query(ge=0, le=2**53, description="`next` of the page before.")]
Id = Annotated[str, Path(max_length=200, pattern=PRINTABLE)]
Filter = Annotated[str | None, Query(max_length=200, pattern=PRINTABLE)]
