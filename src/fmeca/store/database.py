"""Opening a database, and bringing its tables up to date."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from fmeca.errors import FmecaError
from fmeca.store import writable

VERSION_TABLE = "fmeca_version"
_MIGRATIONS = Path(__file__).with_name("migrations")
_FORMS = "Give the path of a file, or an address like postgresql://USER:PASSWORD@HOST/NAME."
_SMALLEST_PAGE = 512
"""In bytes. No SQLite database is shorter."""
# The server works in up to 40 threads, and none should wait for a connection.
_POOL = {"pool_size": 10, "max_overflow": 40, "pool_timeout": 60}


def open_database(where: str | Path, *, create: bool = True, writes: bool = True) -> Engine:
    """A SQLite file, which is made if need be and with `create`, or a PostgreSQL database that is empty or ours.

    Without `writes`, one that is read-only will do. Its tables may then be those of an earlier release.
    """
    url = _url(where)
    try:
        if not create and url.drivername == "sqlite" and not Path(describe(url)).exists():
            remedy = "Give the --database that the server uses, or start one with `fmeca accounts add NAME`."
            raise FmecaError("there is no such database", remedy, file=describe(url), code="missing-database")
        engine = _sqlite(url) if url.drivername == "sqlite" else _postgresql(url)
    except OSError as error:
        problem = f"the database cannot be made ({error.strerror})"
        remedy = "Name a file in a folder that you may write to."
        raise FmecaError(problem, remedy, file=describe(url), code="unwritable-file") from None
    try:
        with engine.begin() as connection:
            _migrate(connection)
        if writes:
            with engine.connect() as connection:
                writable.check_writable(connection, VERSION_TABLE)
    except (DBAPIError, FmecaError) as error:
        told = error if isinstance(error, FmecaError) else _explained(error, url)
        if not writes and told.code == writable.CODE and _can_be_read(engine):
            return engine
        engine.dispose()
        told.file = describe(url)
        raise told from None
    return engine


def _can_be_read(engine: Engine) -> bool:
    with suppress(DBAPIError), engine.connect() as connection:
        return connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar() is not None
    return False


def describe(url: URL) -> str:
    """Where the database is, without its password, which may also stand in the query."""
    if url.drivername == "sqlite":
        return str(url.database)
    return url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def _url(where: str | Path) -> URL:
    text = str(where)
    if isinstance(where, str) and "://" in text:
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            raise FmecaError("the database's address cannot be read", _FORMS, code="bad-option") from None
        kind = url.drivername.partition("+")[0]
        if kind in ("postgresql", "postgres"):
            if "@" in f"{url.host}{url.database}":
                # The rest of the password would be shown as the host.
                problem = "the database's address has more than one @"
                raise FmecaError(problem, "In a password, write @ as %40.", code="bad-option")
            return url.set(drivername="postgresql+psycopg")
        if kind != "sqlite":
            raise FmecaError(f'a database of the kind "{kind}" cannot be used', _FORMS, code="unsupported")
        text = url.database or ""
    if text.strip() in ("", ":memory:"):
        raise FmecaError("no file is named for the database", _FORMS, code="bad-option")
    return URL.create("sqlite", database=str(Path(text).expanduser().absolute()))


def _sqlite(url: URL) -> Engine:
    path = Path(str(url.database))
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
    elif 0 < path.stat().st_size < _SMALLEST_PAGE:
        raise _foreign(url)  # SQLite would write over a file of one byte.
    engine = create_engine(url, connect_args={"timeout": 60}, hide_parameters=True, **_POOL)

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: object) -> None:
        # The journal stays the default one, not WAL, so that at rest the database is one file to copy.
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")

    return engine


def _postgresql(url: URL) -> Engine:
    url = url.set(query={"connect_timeout": "10", "client_encoding": "utf8", **url.query})
    return create_engine(url, pool_pre_ping=True, hide_parameters=True, **_POOL)


def _migrate(connection: Connection) -> None:
    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    # Two programs may start at once, and one may be killed half way.
    sqlite = connection.dialect.name == "sqlite"
    connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else "SELECT pg_advisory_xact_lock(60812)")
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    found = context.get_current_revision()
    known = {step.revision for step in ScriptDirectory.from_config(config).walk_revisions()}
    if found is None and inspect(connection).get_table_names():
        raise _foreign(connection.engine.url)
    if found and found not in known:
        problem = "a later release of fmeca has written this database"
        remedy = "Install that release, or restore a backup from before it."
        raise FmecaError(problem, remedy, file=describe(connection.engine.url), code="newer-database")
    command.upgrade(config, "head")


def _foreign(url: URL) -> FmecaError:
    problem = "this is not a database of fmeca, and was left as it is"
    remedy = "Give --database one that fmeca made, an empty one, or the name of a new file."
    return FmecaError(problem, remedy, file=describe(url), code="foreign-database")


def _explained(error: DBAPIError, url: URL) -> FmecaError:
    if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
        return _foreign(url)
    if unwritable := writable.why_unwritable(error):
        return unwritable
    reason = " ".join(str(error.orig).partition("\n")[0].split())
    remedy = (
        "Check that you may write to the file and to its folder, and that no other program holds it."
        if url.drivername == "sqlite"
        else "Check that PostgreSQL is running, that the database exists, and the user and password."
    )
    problem = f"the database cannot be opened ({reason})"
    return FmecaError(problem, remedy, file=describe(url), code="unreadable-file")
