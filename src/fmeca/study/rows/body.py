"""The rows below a header, as expressions over the columns that have roles."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from fmeca.sheets import ROW
from fmeca.study.columns import Layout, SheetColumn

INDEX = pl.int_range(pl.len(), dtype=pl.UInt32)


def source(column: SheetColumn) -> str:
    """The name of the column that tells from which row a cell's value came."""
    return f"from {column.letter}"


def any_of(conditions: Iterable[pl.Expr]) -> pl.Expr:
    return pl.any_horizontal(pl.lit(False), *conditions).fill_null(False)


def all_of(conditions: Iterable[pl.Expr]) -> pl.Expr:
    return pl.all_horizontal(pl.lit(True), *conditions).fill_null(False)


def how_many(conditions: Iterable[pl.Expr]) -> pl.Expr:
    return pl.sum_horizontal(pl.lit(0), *conditions)


def number(column: SheetColumn) -> pl.Expr:
    return pl.col(column.letter).cast(pl.Float64, strict=False)


@dataclass(frozen=True)
class Body:
    layout: Layout

    def columns(self, roles: Iterable[str]) -> list[SheetColumn]:
        return [self.layout.roles[role] for role in roles if role in self.layout.roles]

    def filled(self, roles: Iterable[str]) -> pl.Expr:
        return any_of(pl.col(column.letter).is_not_null() for column in self.columns(roles))

    def own(self, roles: Iterable[str]) -> pl.Expr:
        """Whether any of these cells is the row's own, and not merged or repeated from above."""
        return any_of(pl.col(source(column)).eq_missing(pl.col(ROW)) for column in self.columns(roles))

    @property
    def texts(self) -> list[SheetColumn]:
        return [column for column in self.layout.own_columns if self.layout.holds_text(column)]

    @property
    def per_cause(self) -> list[str]:
        """The factors that each cause has for itself."""
        return [role for role in self.layout.rated if role != "severity"]

    def merged(self, role: str) -> pl.Expr:
        """Whether the cell is merged or repeated from above."""
        return self.filled([role]) & ~self.own([role])

    @property
    def textless(self) -> pl.Expr:
        """Whether a row says nothing. An id does not count, nor a verdict that a formula puts after the ratings."""
        edge = max((column.place for column in self.columns(self.layout.rated)), default=0)
        roles = {column: self.layout.role_of(column) for column in self.texts}
        told = [
            c for c, role in roles.items() if role not in ("id", "class", "rpn") and (role or c.place < edge)
        ]
        told = told or self.texts
        return ~any_of(pl.col(column.letter).is_not_null() for column in told) & bool(told)

    @property
    def product_fits(self) -> pl.Expr:
        """Whether the stated RPN is the product of the row's ratings."""
        if "rpn" not in self.layout.roles or not self.layout.rated:
            return pl.lit(False)
        ratings = [number(column) for column in self.columns(self.layout.rated)]
        product = pl.fold(pl.lit(1.0), lambda a, b: a * b, ratings)
        return (number(self.layout.roles["rpn"]) == product).fill_null(False)
