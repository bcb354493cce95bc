"""Classes and calls in events; live changes, alerts, learnt estimates; fixes and tokens end."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, Text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    for name in ("unit_class", "call", "priority"):
        op.add_column("events", Column(name, Text))
    op.add_column("tokens", Column("expires_s", Double))
    op.add_column("tokens", Column("subject", Text))
    op.add_column("versions", Column("made_for", Text, nullable=False, server_default=""))
    op.add_column("versions", Column("follows", Integer))
    op.add_column("versions", Column("learnt", Text))
    op.add_column("regions", Column("feed", Text))
    op.add_column("regions", Column("revision", Integer, nullable=False, server_default="0"))
    op.add_column("regions", Column("conditions", Text))
    op.add_column("regions", Column("alerts", Text))
    op.add_column("regions", Column("live", Boolean))
    op.add_column("regions", Column("fix_days", Double))
    op.add_column("regions", Column("thinned_seq", BigInteger, nullable=False, server_default="0"))
    # The first format did not say. Only a live service sends webhooks by the wall clock.
    op.execute(
        "UPDATE regions SET live = TRUE WHERE now_s >= created_s AND EXISTS "
        "(SELECT 1 FROM outbox WHERE outbox.region = regions.region "
        "AND ABS(outbox.queued_s - outbox.changed_s) < 0.01)"
    )
