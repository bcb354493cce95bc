"""The tables of the database, as they are today. Changing one takes a migration."""

from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Double, Index, Integer, MetaData, Table, Text

metadata = MetaData()


def _key(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _required(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, nullable=False)


tokens = Table(
    "tokens",
    metadata,
    _key("digest"),
    _required("id"),
    _required("name"),
    _required("role"),
    Column("region", Text),  # null: every region
    _required("created_s", Double),
    Column("revoked_s", Double),
    Column("expires_s", Double),
    Column("subject", Text),  # the provider's id of a person who signed in
)

# A write locks its region's row, so that replicas take turns.
regions = Table(
    "regions",
    metadata,
    _key("region"),
    _required("created_s", Double),
    _required("seq", BigInteger),  # of the last transaction
    _required("steps", BigInteger),  # the number of the last step
    _required("now_s", Double),  # by the service's clock, as is heard_s
    Column("heard_s", Double),
    Column("version", Integer),  # of the active tables
    _required("pinned", Boolean),
    Column("origin", Text),  # a digest of what the tables at the last start came from
    Column("feed", Text),  # its health
    _required("revision", Integer),  # grows when the engine must be made anew
    Column("conditions", Text),  # overrides and changed settings
    Column("alerts", Text),  # those that have been announced
    Column("live", Boolean),  # it has advised a real fleet
    Column("fix_days", Double),  # the default of service.fix_retention_days
    _required("thinned_seq", BigInteger),  # needless fixes are gone up to this transaction
)

# What each recent transaction did to the engine, for replicas, restarts and streams.
journal = Table(
    "journal",
    metadata,
    _key("region"),
    _key("seq", BigInteger),
    _required("state"),  # empty once a snapshot has made it needless
    _required("changes"),
)

snapshots = Table(
    "snapshots", metadata, _key("region"), _required("seq", BigInteger), _required("state")
)

events = Table(
    "events",
    metadata,
    _key("region"),
    _key("seq", BigInteger),
    _key("position", Integer),
    _required("id"),
    _required("received_s", Double),
    _required("actor"),
    _required("unit"),
    _required("time_s", Double),
    Column("status", Text),
    Column("lat", Double),
    Column("lon", Double),
    Column("site", Text),
    Column("home", Text),
    Column("shift_end_s", Double),
    Column("unit_class", Text),
    Column("call", Text),
    Column("priority", Text),
    Index("events_by_id", "region", "id", unique=True),
    sqlite_with_rowid=False,
)

moves = Table(
    "moves",
    metadata,
    _key("region"),
    _key("number", BigInteger),  # of the step that made it
    _required("id"),
    _required("unit"),
    _required("state"),
    _required("changed_s", Double),
    _required("move"),
    Index("moves_by_id", "region", "id", unique=True),
    sqlite_with_rowid=False,
)

# Who did what: each change of a move's state, each order by hand, each change of tables.
steps = Table(
    "steps",
    metadata,
    _key("region"),
    _key("number", BigInteger),
    _required("time_s", Double),
    _required("action"),
    Column("move", Text),
    Column("actor", Text),
    Column("note", Text),
    Index("steps_by_move", "region", "move"),
    sqlite_with_rowid=False,
)

outbox = Table(
    "outbox",
    metadata,
    _key("region"),
    _key("number", BigInteger),  # of the step
    _key("endpoint"),
    _required("id"),
    _required("unit"),
    _required("move"),
    _required("changed_s", Double),
    _required("state"),
    _required("resent", Boolean),
    _required("attempts", Integer),
    _required("queued_s", Double),  # by the wall clock, as is due_s
    _required("due_s", Double),
    Column("error", Text),
    Index("outbox_in_order", "region", "endpoint", "state", "unit", "number"),
)

endpoints = Table(
    "endpoints",
    metadata,
    _key("region"),
    _key("endpoint"),
    _required("disabled", Boolean),
    _required("paused_until_s", Double),
)

versions = Table(
    "versions",
    metadata,
    _key("region"),
    _key("version", Integer),
    _required("created_s", Double),
    _required("source"),
    Column("replaced", Integer),  # the version that a roll-back returns to
    _required("document"),
    _required("made_for"),  # the live changes that it allows for
    Column("follows", Integer),  # the version that it stands in for, while those last
    Column("learnt", Text),  # the estimates that it was built on, where the files have others
)

builds = Table(
    "builds",
    metadata,
    _key("region"),
    _key("id"),  # the night's date, so that no night is built twice
    _required("started_s", Double),
    _required("alive_s", Double),
    _required("attempts", Integer),
    _required("outcome"),
    Column("detail", Text),
    Column("version", Integer),
)
