import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from fmeca.errors import FmecaError
from fmeca.store import accounts
from fmeca.store.database import VERSION_TABLE, open_database
from fmeca.store.schema import metadata


def test_the_migrations_make_the_tables_of_the_schema(engine):
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []
        # Alembic does not compare primary keys.
        for name, table in metadata.tables.items():
            found = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert found == [column.name for column in table.primary_key]


def test_a_database_opens_again_unless_a_later_release_wrote_it(engine, database):
    alone, again = accounts.work_alone(engine), open_database(database)
    assert accounts.lone_user(again) == alone
    again.dispose()
    with engine.begin() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(FmecaError, match="a later release"):
        open_database(database)


def test_a_file_of_another_program_is_left_as_it_is(tmp_path):
    (tmp_path / "short.txt").write_bytes(b"x")
    (tmp_path / "sheet.csv").write_bytes(b"a,b\n" * 500)
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE parts (name)")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path in before:
        with pytest.raises(FmecaError, match="not a database of fmeca"):
            open_database(path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("mysql://user:secret@/name", 'kind "mysql"'),
        ("postgresql://user:secret@/name?host={folder}", "Check that PostgreSQL is running"),
        ("postgresql://user:a@secret@/name?host={folder}", "write @ as %40"),
        ("sqlite://", "No file is named"),
        ("{folder}", "cannot be opened|not a database"),
    ],
)
def test_a_bad_address_is_explained_without_its_password(tmp_path, address, words):
    with pytest.raises(FmecaError, match=words) as refused:
        open_database(address.format(folder=tmp_path))
    assert "secret" not in str(refused.value)
