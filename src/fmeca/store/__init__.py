"""Studies, their history and their people, in SQLite or PostgreSQL."""
