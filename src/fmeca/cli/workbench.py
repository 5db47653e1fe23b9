"""What `serve` and `accounts` share: the extra that they need, and the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fmeca.errors import FmecaError

if TYPE_CHECKING:
    from sqlalchemy import Engine

_EXTRA = ("alembic", "argon2", "fastapi", "nicegui", "psycopg", "python_multipart", "sqlalchemy", "uvicorn")

database = click.option(
    "--database",
    metavar="FILE|URL",
    envvar="FMECA_DATABASE",
    help="A SQLite file, or postgresql://USER:PASSWORD@HOST/NAME. By default FMECA_DATABASE, "
    "or else a file in your own application folder.",
)


def need_extra() -> None:
    if not all(map(find_spec, _EXTRA)):
        raise FmecaError(
            "the web workbench is not installed",
            'In the folder that you installed fmeca from, run: python -m pip install ".[web]"',
            code="not-installed",
        )


@contextmanager
def opened(where: str | None, *, create: bool = True, writes: bool = True) -> Iterator["Engine"]:
    need_extra()
    from fmeca.store.database import open_database

    engine = open_database(
        Path(click.get_app_dir("fmeca")) / "studies.db" if where is None else where,
        create=create,
        writes=writes,
    )
    try:
        yield engine
    finally:
        engine.dispose()
