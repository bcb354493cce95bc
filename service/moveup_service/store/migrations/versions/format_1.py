"""The first format."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, Text

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "tokens",
        Column("digest", Text, primary_key=True),
        Column("id", Text, nullable=False),
        Column("name", Text, nullable=False),
        Column("role", Text, nullable=False),
        Column("region", Text),
        Column("created_s", Double, nullable=False),
        Column("revoked_s", Double),
    )
    op.create_table(
        "regions",
        Column("region", Text, primary_key=True),
        Column("created_s", Double, nullable=False),
        Column("seq", BigInteger, nullable=False),
        Column("steps", BigInteger, nullable=False),
        Column("now_s", Double, nullable=False),
        Column("heard_s", Double),
        Column("version", Integer),
        Column("pinned", Boolean, nullable=False),
        Column("origin", Text),
    )
    op.create_table(
        "journal",
        Column("region", Text, primary_key=True),
        Column("seq", BigInteger, primary_key=True),
        Column("state", Text, nullable=False),
        Column("changes", Text, nullable=False),
    )
    op.create_table(
        "snapshots",
        Column("region", Text, primary_key=True),
        Column("seq", BigInteger, nullable=False),
        Column("state", Text, nullable=False),
    )
    op.create_table(
        "events",
        Column("region", Text, primary_key=True),
        Column("seq", BigInteger, primary_key=True),
        Column("position", Integer, primary_key=True),
        Column("id", Text, nullable=False),
        Column("received_s", Double, nullable=False),
        Column("actor", Text, nullable=False),
        Column("unit", Text, nullable=False),
        Column("time_s", Double, nullable=False),
        Column("status", Text),
        Column("lat", Double),
        Column("lon", Double),
        Column("site", Text),
        Column("home", Text),
        Column("shift_end_s", Double),
        sqlite_with_rowid=False,
    )
    op.create_index("events_by_id", "events", ["region", "id"], unique=True)
    op.create_table(
        "moves",
        Column("region", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("id", Text, nullable=False),
        Column("unit", Text, nullable=False),
        Column("state", Text, nullable=False),
        Column("changed_s", Double, nullable=False),
        Column("move", Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("moves_by_id", "moves", ["region", "id"], unique=True)
    op.create_table(
        "steps",
        Column("region", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("time_s", Double, nullable=False),
        Column("action", Text, nullable=False),
        Column("move", Text),
        Column("actor", Text),
        Column("note", Text),
        sqlite_with_rowid=False,
    )
    op.create_index("steps_by_move", "steps", ["region", "move"])
    op.create_table(
        "outbox",
        Column("region", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("endpoint", Text, primary_key=True),
        Column("id", Text, nullable=False),
        Column("unit", Text, nullable=False),
        Column("move", Text, nullable=False),
        Column("changed_s", Double, nullable=False),
        Column("state", Text, nullable=False),
        Column("resent", Boolean, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("queued_s", Double, nullable=False),
        Column("due_s", Double, nullable=False),
        Column("error", Text),
    )
    op.create_index("outbox_in_order", "outbox", ["region", "endpoint", "state", "unit", "number"])
    op.create_table(
        "endpoints",
        Column("region", Text, primary_key=True),
        Column("endpoint", Text, primary_key=True),
        Column("disabled", Boolean, nullable=False),
        Column("paused_until_s", Double, nullable=False),
    )
    op.create_table(
        "versions",
        Column("region", Text, primary_key=True),
        Column("version", Integer, primary_key=True),
        Column("created_s", Double, nullable=False),
        Column("source", Text, nullable=False),
        Column("replaced", Integer),
        Column("document", Text, nullable=False),
    )
    op.create_table(
        "builds",
        Column("region", Text, primary_key=True),
        Column("id", Text, primary_key=True),
        Column("started_s", Double, nullable=False),
        Column("alive_s", Double, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("outcome", Text, nullable=False),
        Column("detail", Text),
        Column("version", Integer),
    )
