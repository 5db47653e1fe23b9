"""Whether a database takes changes, and what to say if it does not."""

import sqlite3

from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from fmeca.errors import FmecaError
from fmeca.results import listed
from fmeca.store.schema import metadata

# Every table is read and added to. Only these are also changed.
_MORE_RIGHTS = {
    "accounts": ("UPDATE", "DELETE"),
    "credentials": ("UPDATE", "DELETE"),
    "studies": ("UPDATE", "DELETE"),
    "members": ("DELETE",),
}
# PostgreSQL's codes. The last means that the user may use no schema.
_READ_ONLY, _FORBIDDEN = "25006", ("42501", "3F000")
CODE = "unwritable-file"


def _lacks(right: str) -> FmecaError:
    remedy = "Connect as the user who owns the database and its tables, or have that one grant it."
    return FmecaError(f"the database's user lacks a right ({right})", remedy, code=CODE)


def _folder() -> FmecaError:
    remedy = "SQLite keeps a journal beside the file. Let this user write to the folder, or move the file."
    return FmecaError("the database's folder is read-only", remedy, code=CODE)


def why_unwritable(error: DBAPIError) -> FmecaError | None:
    """None if that is not what the error means."""
    name, state = getattr(error.orig, "sqlite_errorname", ""), getattr(error.orig, "sqlstate", None)
    if name == "SQLITE_READONLY_DIRECTORY":
        return _folder()
    if name.startswith("SQLITE_READONLY"):
        return FmecaError(
            "the database is read-only", "Let this user write to the file, or use a copy.", code=CODE
        )
    if state == _READ_ONLY:
        remedy = "Connect to the primary server, and turn default_transaction_read_only off."
        return FmecaError("the database is read-only", remedy, code=CODE)
    return _lacks(str(error.orig).partition("\n")[0]) if state in _FORBIDDEN else None


def check_writable(connection: Connection, version_table: str) -> None:
    """Raises the database's own error, or one of ours. The caller rolls back."""
    if connection.dialect.name == "postgresql":
        needed = (
            {"table": table, "right": right}
            for table in metadata.tables
            for right in ("SELECT", "INSERT", *_MORE_RIGHTS.get(table, ()))
        )
        query = text("SELECT has_table_privilege(:table, :right)")
        if lacking := ["{right} on {table}".format(**x) for x in needed if not connection.scalar(query, x)]:
            raise _lacks(listed(lacking, 5))
        connection.exec_driver_sql("UPDATE studies SET version = version WHERE false")
        return
    try:
        # SQLite finds out only when a page really changes, as it then needs its journal.
        connection.exec_driver_sql(f"UPDATE {version_table} SET version_num = version_num || '.'")
    except DBAPIError as error:
        if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_CANTOPEN:
            raise _folder() from None
        raise
