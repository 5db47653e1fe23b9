"""A database that cannot be written to is named at the start."""

import os
import shutil
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
from sqlalchemy import make_url

from fmeca.errors import FmecaError
from fmeca.store.database import open_database
from fmeca.store.roster import roster

RELEASED = Path(__file__).with_name("released") / "0.1.0.db"
on_postgresql = pytest.mark.parametrize("database", ["postgresql"], indirect=True)


@contextmanager
def without_privileges():
    """Root may write to anything."""
    root = os.geteuid() == 0
    if root:
        os.seteuid(65534)
    try:
        yield
    finally:
        if root:
            os.seteuid(0)


def refusal(where):
    with pytest.raises(FmecaError) as refused:
        open_database(where)
    assert refused.value.code == "unwritable-file"
    return str(refused.value)


@pytest.mark.parametrize("upgraded", [False, True])
@pytest.mark.parametrize(
    ("file", "folder", "said"),
    [(0o444, 0o777, "database is read-only"), (0o666, 0o555, "folder is read-only")],
)
def test_a_read_only_file_or_folder_is_named_and_can_still_be_listed(tmp_path, upgraded, file, folder, said):
    open_database(shutil.copyfile(RELEASED, tmp_path / "upgraded.db")).dispose()
    # Another user may not enter pytest's own folder.
    with tempfile.TemporaryDirectory() as name:
        path = shutil.copyfile(tmp_path / "upgraded.db" if upgraded else RELEASED, Path(name, "team.db"))
        path.chmod(file)
        path.parent.chmod(folder)
        with without_privileges():
            told = refusal(path)
            engine = open_database(path, writes=False)
            assert [account["name"] for account in roster(engine).accounts] == ["design", "quality"]
            engine.dispose()
    assert told.startswith(f"{path}: ")
    assert said in told


@on_postgresql
def test_postgresql_in_read_only_mode_is_named(database):
    read_only = database + "&options=-c%20default_transaction_read_only%3Don"
    assert "database is read-only" in refusal(read_only)
    open_database(database).dispose()
    assert "database is read-only" in refusal(read_only)


@on_postgresql
def test_each_right_that_a_user_of_postgresql_lacks_is_named(engine, database):
    user = f"user_{uuid.uuid4().hex}"
    address = make_url(database).set(username=user).render_as_string()

    def run(statement):
        with engine.begin() as connection:
            connection.exec_driver_sql(statement)

    run(f"CREATE ROLE {user} LOGIN")
    assert "lacks a right" in refusal(address)
    run(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {user}")
    assert "INSERT on accounts" in refusal(address)
    run(f"GRANT ALL ON ALL TABLES IN SCHEMA public TO {user}; REVOKE UPDATE ON studies, changes FROM {user}")
    assert "(UPDATE on studies)" in refusal(address)
    run(f"GRANT UPDATE ON studies TO {user}")
    open_database(address).dispose()
