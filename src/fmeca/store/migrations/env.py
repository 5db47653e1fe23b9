"""Run by Alembic, inside the transaction that `open_database` began."""

from alembic import context

context.configure(**context.config.attributes)
context.run_migrations()
