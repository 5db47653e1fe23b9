"""A sheet's cells by position, which can be turned so that one rule serves rows and columns."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

from fmeca.exchange.matrix.labels import Line
from fmeca.exchange.matrix.words import scored
from fmeca.schemes.factor import folded
from fmeca.sheets import Grid, column_number, letter

Place = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Plane:
    """Positions count only the rows and columns in use. A merged range has its text in every cell."""

    sheet: str
    texts: dict[Place, str]
    numbers: tuple[list[int], list[int]]
    """The sheet's own number of each row and of each column."""
    gaps: tuple[set[int], set[int]]
    """The rows, and the columns, that come after an empty one."""
    is_turned: bool = False

    @cached_property
    def turned(self) -> "Plane":
        texts = {(column, row): text for (row, column), text in self.texts.items()}
        return Plane(self.sheet, texts, self.numbers[::-1], self.gaps[::-1], not self.is_turned)

    @cached_property
    def names(self) -> dict[Place, str]:
        """Each cell as a class: without its score, and as it is compared."""
        return {place: folded(scored(text)[0]) for place, text in self.texts.items()}

    def line(self, row: int, columns: range) -> Line:
        return tuple(self.texts.get((row, column), "") for column in columns)

    def apart(self, row: int, other: int) -> bool:
        """Whether an empty row lies between two rows."""
        return any(between + 1 in self.gaps[0] for between in range(min(row, other), max(row, other)))

    def address(self, row: int, column: int) -> str:
        numbers = (self.numbers[0][row], self.numbers[1][column])
        down, across = numbers[::-1] if self.is_turned else numbers
        return f"{letter(across)}{down}"


def plane_of(grid: Grid, height: int, width: int) -> Plane:
    """The top left of a sheet."""
    cells = grid.cells.head(height).select(grid.cells.columns[: width + 1])
    rows, columns = cells.to_series().to_list(), [column_number(name) for name in cells.columns[1:]]
    texts = {
        (row, column): " ".join(text.replace("\n", " ; " if _two_parts(text) else " ").split())
        for row, line in enumerate(cells.rows())
        for column, text in enumerate(line[1:])
        if text
    }
    joined: tuple[set[int], set[int]] = (set(), set())
    for top, left, bottom, right in grid.merges.select("top", "left", "bottom", "right").rows():
        if top in rows and left in columns and (text := texts.get((rows.index(top), columns.index(left)))):
            down = [at for at, number in enumerate(rows) if top <= number <= bottom]
            across = [at for at, number in enumerate(columns) if left <= number <= right]
            texts.update(dict.fromkeys(product(down, across), text))
            joined[0].add(bottom)
            joined[1].add(right)
    return Plane(grid.name, texts, (rows, columns), (_gaps(rows, joined[0]), _gaps(columns, joined[1])))


def _two_parts(text: str) -> bool:
    """Whether a line break parts a label from its long explanation, and does not just wrap it."""
    first, _, rest = text.partition("\n")
    return len(first) > 4 and len(rest.split()) > 2


def _gaps(numbers: list[int], merge_ends: set[int]) -> set[int]:
    return {
        at
        for at, number in enumerate(numbers)
        if at and number - 1 != numbers[at - 1] and number - 1 not in merge_ends
    }
