"""Cells such as `7/4/3`, `6 → 4` or `7/10`, which the study has taken apart, put together again."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from fmeca.exchange.xlsx import Place, cannot_patch
from fmeca.sheets import ROW, Grid, column_number
from fmeca.store.content import Sheet
from fmeca.study.columns import ReshapedGrid

_Parts = Sequence[str | None]
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def _groups(own: Grid, grid: ReshapedGrid) -> Iterator[list[str]]:
    """The letter of each column that was taken apart, followed by those of its further parts."""
    for at in own.letters:
        parts = [new for new, home in grid.homes.items() if home == at]
        if parts or not own.cells[at].equals(grid.cells[at]):
            yield [at, *parts]


def _like(text: str, old: _Parts, new: _Parts) -> str | None:
    """The text with its numbers replaced, and any product of them. None if it does not show just such parts."""
    if [part is None for part in old] != [part is None for part in new]:
        return None
    pairs = [(was, now) for was, now in zip(old, new, strict=True) if was and now]
    if not all(_NUMBER.fullmatch(part) for pair in pairs for part in pair):
        return None
    products = [f"{math.prod(map(float, side)):g}" for side in zip(*pairs, strict=True)]
    numbers, wanted = _NUMBER.findall(text), [was for was, _ in pairs]
    start = next((at for at in range(len(numbers)) if numbers[at : at + len(wanted)] == wanted), None)
    if start is None:
        return None
    if len(pairs) > 1:
        numbers = [products[1] if number == products[0] else number for number in numbers]
    numbers[start : start + len(wanted)] = [now for _, now in pairs]
    rest = iter(numbers)
    return _NUMBER.sub(lambda _: next(rest), text)


def rejoined(
    texts: Mapping[Place, str | None], own: Grid, grid: ReshapedGrid, sheet: Sheet
) -> dict[Place, str | None]:
    """`own` is the sheet as the file has it, `grid` as it was taken apart, and `sheet` as it is now."""
    found = dict(texts)
    for letters in _groups(own, grid):
        columns = list(map(column_number, letters))
        examples = list(zip(own.cells[letters[0]], grid.cells.select(letters).iter_rows(), strict=True))
        changed = {row for row, column in texts if column in columns}
        for row, *parts in sheet.widened(letters).rows.select(ROW, *letters).iter_rows():
            if row not in changed:
                continue
            # A row whose text was not taken apart shows no form.
            likes = (_like(text, old, parts) for text, old in examples if text and text != old[0])
            text = next(filter(None, likes), None) if any(parts) else None
            if text is None and any(parts[1:]):
                raise cannot_patch(
                    f'the ratings of row {row} in sheet "{grid.name}" do not fit in its one cell for them'
                )
            for column in columns:
                found.pop((row, column), None)
            found[row, columns[0]] = text or parts[0]
    return found
