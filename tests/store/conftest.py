import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import pytest
from sqlalchemy import make_url

from fmeca.store.database import open_database


def postgres_programs():
    """The folder of initdb and pg_ctl, which Debian keeps off PATH."""
    folders = []
    if initdb := shutil.which("initdb"):
        folders.append(Path(initdb).resolve().parent)
    if pg_config := shutil.which("pg_config"):
        answer = subprocess.run([pg_config, "--bindir"], capture_output=True, text=True, check=False)
        folders += map(Path, answer.stdout.splitlines())
    folders += sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    for folder in folders:
        if shutil.which("initdb", path=folder) and shutil.which("pg_ctl", path=folder):
            return folder
    pytest.fail(
        "These tests need PostgreSQL's server. Run scripts/setup-programs, or put its initdb on PATH.",
        pytrace=False,
    )


def unprivileged():
    """Whom `subprocess` must run PostgreSQL as, since it refuses root."""
    if os.geteuid() != 0:
        return {}
    import pwd

    user = pwd.getpwnam("nobody")
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


@pytest.fixture(scope="session")
def postgres():
    """The address of a real PostgreSQL that this process starts, on a socket file."""
    programs, who = postgres_programs(), unprivileged()
    # Not below pytest's own folder, which another user may not enter, and whose path is long for a socket.
    with tempfile.TemporaryDirectory(prefix="fmeca-pg-") as folder:
        if who:
            os.chown(folder, who["user"], who["group"])
        log = Path(folder, "log")

        def run(program, *arguments):
            command = [programs / program, "--pgdata", "data", *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False, **who)
            if done.returncode:
                told = log.read_text(errors="replace") if log.exists() else ""
                pytest.fail(f"PostgreSQL's {program} failed.\n{done.stderr}{told}", pytrace=False)

        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        options = f"-c listen_addresses= -c fsync=off -c port=5432 -k '{folder}'"
        run("pg_ctl", "start", "--wait", "--log", log, "--options", options)
        yield f"postgresql://postgres@/postgres?host={folder}&port=5432"
        run("pg_ctl", "stop", "--wait", "--mode=immediate")


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    """What `--database` would get, for a new and empty database of each kind."""
    if request.param == "sqlite":
        yield str(tmp_path / "studies.db")
        return
    import psycopg

    address, name = request.getfixturevalue("postgres"), f"test_{uuid.uuid4().hex}"
    with psycopg.connect(address, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield make_url(address).set(database=name).render_as_string(hide_password=False)
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def engine(database):
    engine = open_database(database)
    yield engine
    engine.dispose()
