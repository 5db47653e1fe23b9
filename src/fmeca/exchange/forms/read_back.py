"""Reading back what is about to be written, so that no change of meaning goes unsaid."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from fmeca.errors import FmecaError
from fmeca.exchange.msr import read_msr
from fmeca.results import count
from fmeca.study import Options, Study, build_study, open_book


def _comparable(column: pl.Series) -> pl.Series:
    if column.dtype == pl.String:
        return column.str.replace_all(r"\s+", " ")
    return column.round_sig_figs(9) if column.dtype.is_float() else column


def _changes(name: str, wanted: pl.DataFrame, found: pl.DataFrame) -> Iterator[str]:
    if wanted.height != found.height:
        yield f"{name} has {count(found.height, 'row')} in place of {wanted.height}"
        return
    for column in wanted:
        other = found[column.name] if column.name in found.columns else column.clear(len(column))
        changed = _comparable(column).ne_missing(_comparable(other))
        if changed.any():
            label = column.name.replace(".", " of ")
            yield f"the {label} differs in {count(int(changed.sum()), 'row')} of {name}"


def meaning(frame: pl.DataFrame) -> pl.DataFrame:
    """Without the columns that only say where or how a cell was typed."""
    return frame.select(pl.exclude("sheet", "row", "table", "reason", r"^(letter\.|typed\.|stated ).*$"))


def differences(
    files: Mapping[str, bytes], wanted: Mapping[str, pl.DataFrame], order: Sequence[str], *, rated: bool
) -> list[str]:
    """How the files read back otherwise than `wanted`, which is by table. `order` is that of their sheets."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, next((f"study{name}" for name in files if name in (".xlsx", ".xml")), ""))
        for name, data in files.items():
            (path if name == path.suffix else Path(folder, name)).write_bytes(data)
        try:
            back = build_study(read_msr(path) if ".xml" in files else open_book(path), Options())
            if rated and back.refusal:
                raise back.refusal
            return [
                text
                for name, frame in wanted.items()
                for text in _changes(name, frame, _frame(back, name, order))
            ]
        except FmecaError as error:
            return [error.problem]


def _frame(study: Study, name: str, order: Sequence[str]) -> pl.DataFrame:
    # A folder's files are read in the order of their names.
    place = pl.col("sheet").replace_strict(order, range(len(order)), default=0)
    return study.table(name).frame.sort(place, maintain_order=True)
