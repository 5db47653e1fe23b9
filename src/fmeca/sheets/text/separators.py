"""Which character separates the fields of delimited text."""

import re
from collections import Counter
from math import sqrt

NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "vertical bars"}
_SAMPLE = 1 << 15
_CLOSE_SCORE = 0.8
"""A second separator that scores this share of the best one's makes the choice doubtful."""
_QUOTED = re.compile(r'(?<![^,;\t|\n]) ?"(?:[^"]|"")*+"(?![^,;\t|\r\n])')
_PUNCTUATION = {
    # A decimal comma has digits on both sides and no other comma beside them.
    ",": re.compile(r", |(?<![\d,.])[\d.]++,\d++(?![,.])"),
    ";": re.compile("; "),
}


def choose(data: bytes, preferred: str | None) -> tuple[str, list[str]]:
    """The separator that divides the first lines most evenly, and a warning if another nearly does."""
    lines = _QUOTED.sub("x", data[:_SAMPLE].decode("utf-8", "ignore").replace("\r", "\n")).split("\n")
    if mark := _only_one_throughout([line for line in lines[:-1] if line.strip()]):
        return mark, []
    scores = {mark: _score(lines, mark) * (2 if mark == preferred else 1) for mark in NAMES}
    best, second = sorted(scores, key=scores.__getitem__, reverse=True)[:2]
    if not scores[best]:
        return next((mark for mark in NAMES if mark.encode() in data), preferred or ","), []
    if scores[second] < _CLOSE_SCORE * scores[best]:
        return best, []
    warning = (
        f"The fields were taken to be separated by {NAMES[best]}, but {NAMES[second]} fit nearly as well. "
        'To settle it, name the separator in a first line such as "sep=;", or save the file as .xlsx.'
    )
    return best, [warning]


def _only_one_throughout(lines: list[str]) -> str | None:
    """The first line's only mark, if every line has as many. It is then no punctuation, even before a space."""
    marks = [mark for mark in NAMES if mark in lines[0]] if len(lines) > 2 else []
    if len(marks) == 1 and len({line.count(marks[0]) for line in lines}) == 1 < lines[0].count(marks[0]):
        return marks[0]
    return None


def _score(lines: list[str], mark: str) -> float:
    """Each line adds the root of its count of marks: half if that is unusual, and little for punctuation."""
    counts = [(line, count) for line in lines if (count := line.count(mark))]
    if not counts:
        return 0
    tally = Counter(count for _, count in counts)
    usual = max(tally, key=lambda count: (tally[count], count))
    score = 0.0
    for line, count in counts:
        doubtful = len(_PUNCTUATION[mark].findall(line)) if mark in _PUNCTUATION else 0
        score += sqrt(count - 0.9 * doubtful) * (1 if count == usual else 0.5)
    return score
