"""Alembic runs this, inside the transaction that `opened` has begun."""

from alembic import context

from moveup_service.store.migrations import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
