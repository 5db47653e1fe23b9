"""The accounts with their roles and tokens, as a result to print."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl
from sqlalchemy import Engine

from fmeca.results import Column, Result, Table, count
from fmeca.store import accounts, credentials, members
from fmeca.store.database import describe


@dataclass(frozen=True, eq=False, repr=False)
class Roster(Result):
    database: str
    accounts: list[dict[str, Any]]

    def title(self) -> str:
        return "Accounts"

    @property
    def headline(self) -> str:
        if not self.accounts:
            return f"There are no accounts in {self.database}. `fmeca accounts add NAME` makes one."
        return f"{count(len(self.accounts), 'account')} in {self.database}"

    def tables(self) -> Sequence[Table]:
        roles: list[tuple[str | None, ...]] = []
        for account in self.accounts:
            own = [(account["name"], x["role"], x["name"], x["id"]) for x in account["studies"]]
            roles += own or [(account["name"], None, None, None)]
        tokens = [(x["name"], label) for x in self.accounts for label in x["tokens"]]
        return [
            _table("Roles", roles, "account", "role", "study", "id"),
            _table("API tokens", tokens, "account", "label"),
        ]


def _table(title: str, rows: Sequence[Sequence[str | None]], *keys: str) -> Table:
    frame = pl.DataFrame(rows, dict.fromkeys(keys, pl.String), orient="row")
    return Table(title, frame, [Column(key, key.capitalize()) for key in keys], terminal_rows=len(rows))


def roster(engine: Engine) -> Roster:
    held = members.members_of(engine)
    listed = [
        {
            "name": account.name,
            "studies": [
                {"id": x.study, "name": x.study_name, "role": x.role} for x in held if x.account == account
            ],
            "tokens": [token.name for token in credentials.tokens(engine, account)],
        }
        for account in accounts.team(engine)
    ]
    return Roster(describe(engine.url), listed)
