import io
import re

import polars as pl
import pytest
from rich.cells import cell_len

from fmeca.report.terminal import show
from fmeca.results import Column, Note, Table


def text_of(result, width=None):
    show(result, file := io.StringIO(), width)
    return file.getvalue()


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("COLUMNS", "FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE", "COLORTERM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")


def test_headline_then_tables_then_notes(result_of):
    frame = pl.DataFrame({"mode": ["Leak", "Crack", "Wear"], "risk": [1234.5, None, 1], "key": [1, 2, 3]})
    columns = [Column("mode", "Mode"), Column("risk", "Risk", "significant"), Column("key", "K", priority=0)]
    result = result_of(
        Table("Ranking", frame, columns, terminal_rows=2),
        Table("Empty", frame.clear(), columns),
        Table("For pages", frame, columns, terminal_rows=0),
        headline="Mend the leak.",
        notes=[Note("One is unrated.", "warning")],
    )
    assert text_of(result, 80).splitlines() == [
        "Mend the leak.",
        "",
        "Ranking",
        "Mode    Risk",
        "─────  ─────",
        "Leak   1,230",
        "Crack",
        "The first 2 of 3 rows. --format csv or --output FILE gives all.",
        "",
        "Warning: One is unrated.",
    ]


@pytest.mark.parametrize("width", [60, 80, 100, 120, 160, 250])
def test_nothing_is_wider_than_the_terminal(ranking, width):
    assert max(map(cell_len, text_of(ranking, width).splitlines())) <= width


def test_columns_come_in_by_priority(ranking):
    def header(width):
        return next(line for line in text_of(ranking, width).splitlines() if line.startswith("Rank "))

    assert "Cause" not in header(70)
    assert "Cause" in header(100)
    assert "Effect" not in header(100)
    assert "Item" in header(160)
    assert "A wider window also shows ID, Item, Effect, RPN rank and Share of risk." in text_of(ranking, 100)


def test_numbers_are_never_cut(result_of):
    numbers = [123456789012 + i for i in range(4)]
    text = text_of(result_of({"words": ["long words " * 30], **{f"n{n}": [n] for n in numbers}}), 30)
    assert "  ".join(f" {n}" for n in numbers) in text
    assert "…" in text


def test_a_pipe_keeps_a_sentence_on_one_line(result_of):
    assert text_of(result_of(headline="word " * 60 + "end")) == "word " * 60 + "end\n"


def test_tones_are_coloured_on_a_terminal(result_of):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    table = Table("T", pl.DataFrame({"c": ["high", "low"]}), [Column("c", "C", tones={"low": 0, "high": 1})])
    show(result_of(table), file := Terminal(), 80)
    assert "\x1b[1;31mhigh\x1b[0m" in file.getvalue()
    assert "\x1b[32mlow\x1b[0m" in file.getvalue()


def test_users_text_is_neither_markup_nor_a_command(result_of, awkward):
    for text in awkward:
        table = Table(text, pl.DataFrame({"a": [text]}), [Column("a", text)], caption=text)
        printed = text_of(result_of(table, headline=text, notes=[Note(text)]), 200)
        assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", printed)
        for word in re.findall("[!-~]+", text):
            assert printed.count(word) >= 6


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_an_old_console_gets_stand_ins_and_is_told(result_of, encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="\n")
    show(result_of({"mode": ["密封 λ"], "n": [1]}, headline="a → b"), file, 100)
    lines = file.buffer.getvalue().decode(encoding).splitlines()
    assert lines[0] == "a -> b"
    assert (lines[3], lines[5]) == ("mode       n", "?? lambda  1")
    assert "cannot show" in lines[-1]


def test_a_closed_pipe_is_left_to_the_caller(result_of):
    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        show(result_of(), Closed())
