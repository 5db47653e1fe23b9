"""Alembic's steps from one release's tables to the next. A released step is never edited."""
