import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from sqlalchemy import MetaData, NullPool, create_engine, inspect, make_url

from fmeca.errors import FmecaError
from fmeca.store import accounts, credentials, members
from fmeca.store.database import VERSION_TABLE, open_database
from fmeca.store.schema import metadata, now
from fmeca.store.studies import Change, Receipt, Studies, digest_of

RELEASED = sorted(Path(__file__).with_name("released").glob("*.db"))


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


def copy_to_postgresql(file, address):
    """The file's records, in the tables that its release made."""
    source = create_engine(f"sqlite:///{file}", poolclass=NullPool)
    target = create_engine(make_url(address).set(drivername="postgresql+psycopg"), poolclass=NullPool)
    with source.connect() as old, target.begin() as new:
        config = Config(attributes={"connection": new, "version_table": VERSION_TABLE})
        config.set_main_option("script_location", "fmeca.store:migrations")
        command.upgrade(config, old.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar())
        tables = MetaData()
        tables.reflect(old)
        for table in tables.sorted_tables:
            if table.name != VERSION_TABLE:
                new.execute(table.insert(), old.execute(table.select()).mappings().all())


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
@pytest.mark.parametrize("file", RELEASED, ids=lambda file: file.stem)
def test_the_records_of_a_release_open_in_postgresql_too(file, database, tmp_path, request):
    recorded = json.loads(file.with_suffix(".json").read_text(encoding="utf-8"))
    copy_to_postgresql(shutil.copyfile(file, tmp_path / "copy.db"), database)
    engine = request.getfixturevalue("engine")
    studies, owner = Studies(engine), accounts.verify(engine, "quality", recorded["password"])
    assert credentials.token_holder(engine, recorded["tokens"]["quality"]) == owner is not None
    for study in recorded["studies"].values():
        key = study["routes"][""]["id"]
        roles = [{"name": x.account.name, "role": x.role} for x in members.members_of(engine, key)]
        assert roles == study["routes"]["/members"]
        for number, version in study["versions"].items():
            content = studies.content(key, int(number))
            assert (content.reading, content.files) == (version["about"]["reading"], version["files"])
            for sheet, rows in version["rows"].items():
                expected = {row["id"]: (row["row"], row["cells"]) for row in rows}
                assert content.sheet(sheet).cells_of(expected) == expected
            assert all(digest_of(studies.attachment(key, x)) == x for x in content.files.values())
        last = studies.version(key)
        change, receipt = Change(last + 1, "quality", now(), "Restored", ()), Receipt("request", last + 1, [])
        assert studies.append(key, change, studies.content(key, 1), receipt=receipt)
        assert studies.receipt(key, "request") == receipt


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
