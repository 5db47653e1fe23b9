"""Cells that are as good as blank."""

import polars as pl

from fmeca.languages import words_of


def unless_empty(text: pl.Expr) -> pl.Expr:
    """The text, or null where it only says that there is nothing."""
    bare = text.str.strip_chars(" .-–—?/").str.to_lowercase()
    return pl.when(~bare.is_in(["", *words_of("actions", "nothing")])).then(text)
