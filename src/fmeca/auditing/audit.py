"""The audit of a scheme: do its scores and classes put risks in the order of their real size?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isclose
from pathlib import Path
from typing import Any

from fmeca.auditing import advice, charts, tables, wording
from fmeca.auditing.classes import audit_classes
from fmeca.auditing.combinations import Combinations, combine
from fmeca.auditing.rating_error import RatingError, rating_error
from fmeca.auditing.scores import ScoreAudit, audit_score
from fmeca.auditing.shapes import shape_of
from fmeca.auditing.sweep import sweep_quotients
from fmeca.auditing.wording import SCORE_NAMES
from fmeca.errors import command, option
from fmeca.results import Chart, Fact, Note, Result, Table, listed, percent, significant
from fmeca.schemes import Scheme, hasse, to_toml


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Audit(Result):
    """How well a scheme's RPN, index and classes follow risk."""

    scheme: str
    assumed: list[str]
    combinations: int
    methods: dict[str, dict[str, Any]]
    classes: dict[str, Any] | None
    scales: list[dict[str, Any]]
    rating_error: dict[str, float] | None
    sweep: dict[str, Any] | None
    advice: list[str]
    """What to change, the most pressing first."""
    _combinations: Combinations
    _scores: Mapping[str, ScoreAudit]
    _error: RatingError | None

    @property
    def _scheme(self) -> Scheme:
        return self._combinations.scheme

    def inputs(self) -> Sequence[Path]:
        return [Path(self._scheme.file)] if self._scheme.file else []

    def files(self) -> Mapping[str, Any]:
        return {".toml": lambda: to_toml(self._scheme).encode("utf-8")}

    def title(self) -> str:
        return f"Audit of {self.scheme}"

    @property
    def _classes_first(self) -> bool:
        return _is_mainly_classes(self._scheme) or not self.methods

    @property
    def headline(self) -> str:
        """The advice, and in a paragraph of its own the evidence."""
        verdicts = [wording.score_verdict(self.methods)] if self.methods else []
        if self.classes:
            place = 0 if self._classes_first else 1
            verdicts.insert(place, wording.class_verdict(self.classes, self._scheme))
        if not verdicts:
            return "A scale is only partly ordered, and there are no classes: there is nothing to audit."
        steps = [f"{number}. {text}" for number, text in enumerate(self.advice, 1)]
        opening = ["What to change:", *steps] if steps else ["The audit finds nothing to change."]
        return "\n".join([*opening, "", " ".join(verdicts)])

    def facts(self) -> Sequence[Fact]:
        facts = [Fact("Combinations of ratings", f"{self.combinations:,}")]
        if self.classes:
            holds = self.classes["consistent"]
            label = wording.table_name(self._scheme)
            verdict = "Consistent" if holds else "Inconsistent"
            facts.append(Fact(label[0].upper() + label[1:], verdict, 0.0 if holds else 1.0))
        for name, figures in self.methods.items():
            share = percent(figures["inverted_pairs"] / figures["pairs"])
            facts.append(Fact(f"Pairs that the {SCORE_NAMES[name]} misorders", share))
        if "rpn" in self.methods:
            spread = significant(self.methods["rpn"]["worst_spread"])
            facts.append(Fact("Spread of risk within one RPN", f"{spread} ×"))
        return facts

    def tables(self) -> Sequence[Table]:
        found = [tables.score_table(self.methods), *tables.matrix_tables("The matrix", self._scheme)]
        if self.classes:
            found += tables.class_tables(self.classes, self._scheme)
        if self.sweep:
            found.append(tables.sweep_table(self.sweep))
        return [*found, tables.scale_table(self.scales)]

    def _class_charts(self) -> Iterator[Chart | None]:
        if not self.classes or not (table := self._scheme.classes):
            return
        wrong = self.classes.get("offending", self.classes["falling"]).frame["ratings"].struct.unnest()
        marked = set(wrong.select(table.factors).unique().iter_rows()) if table.factors else set()
        caption = f"{'The outlined cells contradict' if marked else 'No cell contradicts'} the order of risk."
        yield charts.table_chart(self._scheme, f"The {wording.table_name(self._scheme)}", caption, marked)
        yield charts.interval_chart(self._combinations) if self.methods else None
        yield charts.sweep_chart(self.sweep) if self.sweep else None

    def charts(self) -> Sequence[Chart]:
        factors = self._scheme.factors
        scores = [
            chart
            for name, audit in self._scores.items()
            # A score that is as good as risk would only draw straight lines.
            if audit.figures["inverted_pairs"] or not isclose(audit.figures["worst_spread"], 1)
            for chart in charts.score_charts(SCORE_NAMES[name], audit)
        ]
        classes = list(self._class_charts())
        found = [*classes, *scores] if self._classes_first else [*scores, *classes]
        found += [hasse(factor) for factor in factors.values() if factor.order]
        for shape in self.scales:
            factor = factors[shape["factor"]]
            found += [charts.scale_chart(factor, shape), charts.rounding_chart(factor)]
        found += charts.error_charts(self._error) if self._error else ()
        return [chart for chart in found if chart]

    def _explanations(self) -> Iterator[Note]:
        scheme, classes = self._scheme, self.classes
        if classes and scheme.classes and "quotients" in classes:
            yield from (Note(text, code="quotients") for text in wording.quotient_notes(classes))
            if scheme.classes.factors and (ignored := scheme.risk.keys - set(scheme.classes.factors)):
                text = f"The table ignores {listed(sorted(ignored))}, so each of its cells spans a range of risk."
                yield Note(text, code="method")
            if not classes["consistent"]:
                yield Note(f"For the fewest cells to change, see {command('design repair')}.", code="advice")
        for name, label in SCORE_NAMES.items():
            if pair := self.methods.get(name, {}).get("worst_pair"):
                text = f"The {label} at its worst: {wording.pair_text(label, pair, scheme)}."
                yield Note(text, code="inverted-pair")
        if self.sweep:
            yield from (Note(text, code="sweep") for text in wording.sweep_notes(self.sweep))
        if self.rating_error:
            yield Note(wording.error_note(self.rating_error), code="rating-error")
        if scheme.settings:
            changes = listed((f"{key}={value}" for key, value in scheme.settings.items()), 20)
            yield Note(f"Changed with {option('set')}: {changes}.", code="scheme-choice")
        if self.assumed:
            yield Note(f"Assumed: {'; '.join(self.assumed)}.", code="assumption")
        if scheme.note:
            yield Note(scheme.note, code="scheme-note")

    @property
    def notes(self) -> Sequence[Note]:
        return [*self._notes, *self._explanations()]


def _is_mainly_classes(scheme: Scheme) -> bool:
    """Whether the scheme is above all a matrix or a graph."""
    return scheme.ranked_by == "class" or len(scheme.factors) < 3


def audit_scheme(scheme: Scheme, sweep: int | None = None, notes: Sequence[Note] = ()) -> Audit:
    """Audit every combination of ratings. `notes` tell how the scheme was read."""
    combinations = combine(scheme)
    swept = None if sweep is None else sweep_quotients(combinations, sweep)
    scores = {name: audit_score(combinations, name) for name in SCORE_NAMES if name in combinations.scores}
    error = rating_error(scheme) if scores else None
    methods = {name: audit.figures for name, audit in scores.items()}
    classes = audit_classes(combinations)
    on_classes = list(advice.on_classes(classes, scheme)) if classes else []
    on_scores = list(advice.on_scores(methods))
    steps = [*on_classes, *on_scores] if _is_mainly_classes(scheme) else [*on_scores, *on_classes]
    return Audit(
        scheme=scheme.name,
        assumed=scheme.assumptions(),
        combinations=combinations.size,
        methods=methods,
        classes=classes,
        scales=[shape_of(factor) for factor in scheme.factors.values() if not factor.order],
        rating_error=error.figures if error else None,
        sweep=swept,
        advice=[*steps, *advice.on_scales(scheme)],
        _combinations=combinations,
        _scores=scores,
        _error=error,
        _notes=notes,
    )
