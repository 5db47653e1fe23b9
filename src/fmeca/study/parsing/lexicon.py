"""What a column's heading may mean, judged by its words alone."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from fmeca.languages import pattern_of, words_of
from fmeca.sheets.regions import Heading
from fmeca.study.parsing.fuzzy import Phrases, Span, phrases_of, tokens
from fmeca.study.schema import Field, fields_of

BEST, STRONG, WEAK = 1.1, 1.0, 0.55
OTHER, FILLER, AFTER = "(other)", "(filler)", "(after)"
CLEAN = 0.7
"""A text is a heading and no more if known words make up this share of it."""

_EXPLANATION = re.compile(r"\s*[\n(\[:?（]|\s[-–]\s")
_AFTERTHOUGHT = re.compile(rf"(?i)[(\[:?（/&,;]|\s(?:[-–]|{pattern_of('legends', 'and')})\s")
_REACH = 6
"""A strong word outranks a weak one from so many words further on: `Likelihood that the failure is detected`."""
_SHORTEST_HELP = 3
"""In words."""
_BRACKETED_LETTER = re.compile(r"[(\[（]\s*([A-Za-z])\s*[)\]）]")
_TIMES = re.compile(r"\s[xX]\s|\w\)?\s*[×*]\s*\w")
_LAST_IN_CHAIN = re.compile(r"(?i)\b" + pattern_of("header", "not_after").replace(" ", r"\s+"))
"""The final customer is no rating after the actions."""


@dataclass(frozen=True)
class Match:
    field: str
    weight: float
    purity: float
    """The share of the heading that this meaning accounts for."""
    own: bool = True
    """False if the word stands in a row above the heading's last, as a group's title does."""

    @property
    def score(self) -> float:
        return self.weight * (0.6 + 0.4 * self.purity) * (1 if self.own else 0.8)

    @property
    def strong(self) -> bool:
        return self.weight >= STRONG


class Lexicon:
    """The words for the columns of one table."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self.fields = fields
        entries = [
            (phrase, field.name, weight)
            for field in fields.values()
            for tier, weight in ((field.best, BEST), (field.words, STRONG), (field.weak, WEAK))
            for phrase in tier
        ]
        for meaning, name in ((OTHER, "others"), (FILLER, "fillers"), (AFTER, "after")):
            entries += [(phrase, meaning, STRONG) for phrase in words_of("header", name)]
        self._phrases = Phrases(entries, fuzzy=True)
        self._rating_fields = self.of_type("rating", "score")

    def of_type(self, *types: str) -> frozenset[str]:
        return frozenset(name for name, field in self.fields.items() if field.type in types)

    def purity(self, text: str, meanings: Collection[str] | None = None) -> float:
        """The share of known words in the text, or in what stands before its explanation."""
        shares = [0.0]
        for part in {text, _EXPLANATION.split(text, maxsplit=1)[0]}:
            if words := tokens(part):
                known = self._phrases.covered(part, meanings)
                if known:
                    known |= {i for i, word in enumerate(words) if len(word) == 1 and word.isascii()}
                shares.append(len(known) / len(words))
        return max(shares)

    def match(self, text: str, wanted: Collection[str] | None = None) -> Match | None:
        """The field that a text's main noun names."""
        return next(iter(self._matches(text, self.fields.keys() if wanted is None else wanted)), None)

    def _matches(self, text: str, wanted: Collection[str]) -> list[Match]:
        """Each meaning of the main noun, the firmest first."""
        if self._multiplies(text):
            named = any(s.weight >= STRONG for s in self._phrases.find(text, {"rpn"}))
            return [Match("rpn", STRONG if named else WEAK, 1)] if "rpn" in wanted else []
        # A letter in brackets, as in `Severity (S) after MSR`, must not break a phrase.
        shorter = _BRACKETED_LETTER.sub(" ", text)
        text = shorter if self._phrases.find(shorter, wanted) else text
        spans = [s for s in self._phrases.outermost(text, {*wanted, OTHER}) if self._counts(text, s)]
        if "id" in wanted and self._numbers_its_subject(text, spans):
            return [Match("id", WEAK, 1)]
        main = self._main_noun(text, spans)
        alike = [span for span in spans if main and (span.start, span.end) == (main.start, main.end)]
        return [Match(s.meaning, s.weight, self.purity(text, {s.meaning, FILLER, AFTER})) for s in alike]

    def _main_noun(self, text: str, spans: list[Span]) -> Span | None:
        """`Potential failure effect` and `Effet de la défaillance` are effects, whichever word comes first."""
        if len({(span.start, span.end) for span in spans}) < 2 or spans[0].meaning == OTHER:
            return next(iter(spans), None)
        fillers = self._phrases.covered(text, {FILLER})
        spans = [s for s in spans if s.meaning != OTHER and (s.meaning != "id" or s is spans[0])]
        telling = [s for s in spans if not fillers.issuperset(range(s.start, s.end))]
        spans = [s for s in spans if s in telling or s.weight >= STRONG] or spans
        # What follows a bracket or a slash explains the main noun, or adds to it.
        edge = len(tokens(_AFTERTHOUGHT.split(text, maxsplit=1)[0]))
        head = [span for span in spans if span.start < edge]
        if head and (any(s.weight >= STRONG for s in head) or len(tokens(text)) > edge + 2):
            spans = head
        ratings, texts = (
            [s for s in spans if (s.meaning in self._rating_fields) == x] for x in (True, False)
        )
        nouns = filter(None, (self._main_rating(text, ratings), self._main_text(texts, telling, fillers)))
        return max(nouns, key=lambda span: (span.weight >= STRONG, -span.start))

    def _main_rating(self, text: str, spans: list[Span]) -> Span | None:
        """The first strong word. Of weak ones, `probability` says more than `harm` or `risk`, which are texts too."""
        texts = self._phrases.covered(text, self.of_type("text"))
        near = (span for span in spans if span.start <= spans[0].end + _REACH)
        return max(
            near,
            key=lambda s: (
                s.weight >= STRONG,
                s.weight >= STRONG or s.meaning != "rpn",
                s.weight >= STRONG or s.start not in texts,
            ),
            default=None,
        )

    def _main_text(self, spans: list[Span], telling: list[Span], fillers: set[int]) -> Span | None:
        """An item has a function, which has a failure mode, which has an effect. The last in that chain is meant."""
        order = list(self.fields)
        last = max((order.index(s.meaning) for s in spans if s in telling), default=0)
        spans = [s for s in spans if s in telling or order.index(s.meaning) >= last]
        joined = spans[:1]
        for span in spans[1:]:
            if fillers.issuperset(range(joined[-1].end, span.start)) or joined[-1].weight < STRONG:
                joined.append(span)
        return max(joined, key=lambda s: (s.weight >= STRONG, order.index(s.meaning), s.weight), default=None)

    def _multiplies(self, text: str) -> bool:
        """As in `Severity x Occurrence`, which is neither."""
        if not _TIMES.search(text) or re.search(r"P1\W+(?:[xX]\W+)?P2", text):
            return False
        return len({span.meaning for span in self._phrases.find(text, self.of_type("rating"))}) >= 2

    def _counts(self, text: str, span: Span) -> bool:
        alone = not span.short or self.purity(text, {span.meaning, FILLER, AFTER}) == 1
        return alone and (
            len(tokens(text)[span.start]) > 1 or not span.short or self.letter(text) is not None
        )

    def _numbers_its_subject(self, text: str, spans: Sequence[Span]) -> bool:
        """As in `Cause no.`, but not in `Risk priority number` or `Severity number`."""
        last = len(tokens(text))
        if any(s.end == last and (s.start == 0 or s.meaning != "id") and s.weight >= STRONG for s in spans):
            return False
        ratings = [s for s in spans if s.meaning in self.of_type("rating", "score")]
        # `Effect` and `Control` are weak words for ratings, but also things that get numbered.
        if any(s.weight >= STRONG or not self._phrases.find(text, self.of_type("text")) for s in ratings):
            return False
        return text.endswith("#") or any(
            s.end == last for s in phrases_of("header", "identifiers").find(text)
        )

    def letter(self, text: str) -> str | None:
        """The letter of a heading such as `S`, `O2`, `Di` (initial), `New D` or `Rating (S)`."""
        if re.fullmatch(r"[A-Z][ir]", text):
            return text[0]
        if re.fullmatch(r"p[SOD]", text):  # Predicted, on Six Sigma forms.
            return text[1]
        padding = self._phrases.covered(text, {FILLER, AFTER})
        rest = [word for i, word in enumerate(tokens(text)) if i not in padding]
        if len(rest) == 1 and len(rest[0]) == 1 and rest[0].islower():
            return rest[0].upper()
        bracketed = _BRACKETED_LETTER.findall(text)
        return bracketed[0] if len(bracketed) == 1 and bracketed[0].isupper() else None

    def lines(self, heading: Heading) -> list[str]:
        """A heading's rows from the top, joined where one runs on into the next."""
        lines: list[str] = []
        previous = ""
        for part in heading.parts:
            if lines and self._runs_on(lines[-1], previous, part):
                lines[-1] += " " + part
            else:
                lines.append(part)
            previous = part
        return lines

    def _runs_on(self, line: str, previous: str, part: str) -> bool:
        if previous.endswith(("-", "/")) or max(len(previous), len(part)) <= 2:
            return True
        edge = len(tokens(line))
        if any(s.end == edge for s in phrases_of("header", "connectors").find(line)):
            return True
        return any(s.start < edge < s.end for s in self._phrases.find(f"{line} {part}"))

    def meanings(self, heading: Heading, wanted: Collection[str]) -> list[Match]:
        """The fields that a whole heading may name, the likeliest first. Its last row counts most."""
        if heading.text in words_of("header", "number_signs") and "id" in wanted:
            return [Match("id", STRONG, 1)]
        lines = [line for line in self.lines(heading) if tokens(line)]
        if len(lines) > 1 and self._scores(lines[-2], lines[-1], wanted):
            lines.pop()
        by_line = [
            [replace(match, own=place == 0) for match in matches]
            for place, line in enumerate(reversed(lines))
            if (matches := self._matches(line, wanted)) and (matches[0].field != OTHER or place == 0)
        ]
        best = max(by_line, key=lambda matches: matches[0].score, default=[])
        return [] if best and best[0].field == OTHER else [match for match in best if match.field != OTHER]

    def read(self, heading: Heading, wanted: Collection[str] | None = None) -> Match | None:
        """The likeliest field for a whole heading."""
        return next(iter(self.meanings(heading, self.fields.keys() if wanted is None else wanted)), None)

    def knows(self, heading: Heading) -> bool:
        """Whether its last row names a field, or something that is known to be none, such as remarks."""
        match = self.match("".join(heading.parts[-1:]))
        return bool(match and match.strong)

    def without_help(self, heading: Heading, titles: int) -> Heading:
        """Leave out the rows that explain a heading. The first `titles` rows are shared with other columns."""
        own = heading.parts[titles:]
        if len(own) < 2:
            return heading
        names = [p for p in own if self.purity(p) >= CLEAN and (m := self.match(p)) and m.field != OTHER]

        def explains(part: str) -> bool:
            vague = part != names[0] and not any(
                s.weight >= STRONG for s in self._phrases.find(part, self.fields)
            )
            wordy = len(part.split()) >= _SHORTEST_HELP and (self.purity(part) < CLEAN or vague)
            # Above a name, a long title may be what marks the target ratings.
            marks = self._phrases.find(part, {AFTER}) and (
                own.index(part) < own.index(names[0]) or self.purity(part) >= CLEAN
            )
            return wordy and not marks

        kept = (part for part in own if not (names and explains(part)))
        return Heading((*heading.parts[:titles], *kept))

    def _scores(self, title: str, line: str, wanted: Collection[str]) -> bool:
        """`Score` below `Likelihood` is that factor's rating, and no product."""
        if not phrases_of("legends", "scales").whole(line):
            return False
        match = self.match(title, self.of_type("rating").intersection(wanted))
        return bool(match and match.purity == 1)

    def letter_of(self, heading: Heading) -> str | None:
        lines = [line for line in self.lines(heading) if tokens(line)]
        return self.letter(lines[-1]) if lines else None

    def says_after(self, heading: Heading) -> bool:
        """Whether the heading marks a rating as the one after the actions."""
        for line in self.lines(heading):
            text = _BRACKETED_LETTER.sub(" ", _LAST_IN_CHAIN.sub("", line))
            # The word may be part of a field's own name, as in `Severity after the response`.
            spans = self._phrases.outermost(text, {AFTER, *self.of_type("rating")})
            if any(span.meaning == AFTER for span in spans) and self.purity(line) >= CLEAN:
                return True
        return False

    def count_known(self, text: str) -> int:
        """How many cells of a file's opening are known words beyond ASCII: the test of a decoding."""
        cells = [cell for cell in re.split(r"[,;\t|\r\n]+", text) if not cell.isascii()][:150]
        found = 0
        for cell in cells:
            words = set(re.findall(r"\w+", cell))
            found += sum(
                len(self._phrases.covered(word)) for word in words if not word.isascii() and len(word) > 1
            )
        return found


@cache
def lexicon_of(table: str, more: tuple[Field, ...] = (), without: tuple[str, ...] = ()) -> Lexicon:
    """The lexicon of a declared table, with more fields or more words for those that it has."""
    fields = {name: field for name, field in fields_of(table).items() if name not in without}
    for field in more:
        known = fields.get(field.name)
        fields[field.name] = replace(known, best=known.best + field.best) if known else field
    return Lexicon(fields)
