"""A Markdown page as a grid: a row for each line, with prose in column A."""

import re

import polars as pl

from fmeca.sheets import limits
from fmeca.sheets.cells import numbered, tidy
from fmeca.sheets.extras import mostly_struck
from fmeca.sheets.grid import ROW, Grid, letter

_RULE = r"(?=[^\n|]*\|)[ \t>]*\|?[ \t]*:?-+:?[ \t]*(?:\|[ \t]*:?-+:?[ \t]*)*\|?[ \t\r]*$"
_BAR = re.compile(r"(?<!\\)\|")
_BLOCK = re.compile(r"^(?:#{1,6}\s+|[-*+]\s+)|\s+#+$|^(?:[-=*_] *){3,}$|^(?:```|~~~).*")
_MARKUP = r"[*_`\[<\\&~]"
_LITERAL = re.compile(r"\\([!-/:-@\[-`{-~])|(`+)(.+?)\2")
_STRUCK = re.compile(r"~~(?=\S).+?(?<=\S)~~")
"""The marks stay in the text, so that a struck rating is never taken for a valid one."""
_INLINE = (
    (re.compile(r"(?i)\s*<br\s*/?>\s*"), "\n"),
    (re.compile(r"(?i)</?(?:b|i|u|em|strong|code|span|sub|sup|a)(?:\s+\w+=[^<>]*)?>|<!--.*?-->"), ""),
    (re.compile(r"!?\[([^\[\]]*)\]\((?:[^()]|\([^()]*\))*\)"), r"\1"),
    (re.compile(r"<(https?://[^\s<>]+)>"), r"\1"),
    (re.compile(r"\*\*(?=\S)(.+?)(?<=\S)\*\*", re.DOTALL), r"\1"),
    # Within a word these are text: S*O*D, failure_mode_id.
    (re.compile(r"(?<![\w*])\*(?=[^\s*])([^*]+)(?<=\S)\*(?![\w*])"), r"\1"),
    (re.compile(r"(?<!\w)(_{1,3})(?=[^\s_])(.+?)(?<=[^\s_])\1(?!\w)"), r"\2"),
)
_SHIFT = 0xF0000
"""Moves escaped punctuation into a private plane, out of the patterns' sight."""
_HIDE = {code: code + _SHIFT for code in range(0x21, 0x7F)}
_SHOW = {hidden: code for code, hidden in _HIDE.items()}


def has_table(data: bytes) -> bool:
    """Whether the start of a text has the line of dashes under a Markdown table's header."""
    return bool(re.search(f"(?m)^{_RULE}".encode(), data[: 1 << 15]))


def read_markdown(text: str, name: str) -> Grid:
    lines = re.split(r"\r\n?|\n", text)
    limits.check_shape(len(lines), 1)
    rows = _rows([line.lstrip("> \t").rstrip() for line in lines])
    fields = pl.Series("fields", list(map(len, rows)), pl.UInt32)
    width = max(map(len, rows))
    limits.check_shape(len(rows), width, None, limits.MAX_SHEET_CELLS)
    columns = [
        _plain_column(pl.Series(letter(n + 1), [row[n] if n < len(row) else None for row in rows], pl.String))
        for n in range(width)
    ]
    cells = tidy(numbered(pl.DataFrame(columns)))
    struck = {
        number: sum(len(_plain(found)) for cell in row for found in _STRUCK.findall(cell))
        for number, row in enumerate(rows if "~~" in text else (), 1)
    }
    return Grid(
        name,
        cells,
        fields=fields.gather(cells[ROW] - 1),
        separator="|",
        struck_rows=mostly_struck(cells, struck),
    )


def _rows(lines: list[str]) -> list[list[str]]:
    rule = re.compile(_RULE)
    rows: list[list[str]] = []
    in_table = False
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        # Further down a table, a line of dashes is a row of placeholders.
        if rule.match(line) and rows and rows[-1] and not in_table:
            rows.append([])
            in_table = True
        elif "|" in line and (in_table or line.startswith("|") or rule.match(following)):
            parts = _BAR.split(line.removeprefix("|"))
            rows.append(parts if parts[-1] else parts[:-1])
        else:
            rows.append([_BLOCK.sub("", line)] if line else [])
            in_table = False
    return rows


def _plain_column(column: pl.Series) -> pl.Series:
    marked = column.filter(column.str.contains(_MARKUP)).unique().to_list()
    return column.replace(marked, [_plain(text) for text in marked]) if marked else column


def _plain(text: str) -> str:
    from html import unescape

    text = _LITERAL.sub(lambda found: (found[1] or found[3].replace("\\|", "|")).translate(_HIDE), text)
    for pattern, replacement in _INLINE:
        text = pattern.sub(replacement, text)
    # Without its semicolon, "R&times" is not an entity in Markdown.
    return re.sub(r"&#?\w+;", lambda entity: unescape(entity[0]), text).translate(_SHOW)
