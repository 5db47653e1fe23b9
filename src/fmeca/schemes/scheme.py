"""A scheme: the rating tables of its factors, the formula of risk over them, and classes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import isclose

from fmeca.errors import FmecaError, option, suggest
from fmeca.results import listed, significant
from fmeca.schemes.classes import Classes, Extra
from fmeca.schemes.factor import Factor
from fmeca.schemes.fitting import RATING, fitted_function
from fmeca.schemes.formula import Formula, compile_formula, text_without
from fmeca.schemes.scale import TOLERANCE, Scale
from fmeca.schemes.syntax import unparse
from fmeca.units import Quantity, Unit


@dataclass(frozen=True, kw_only=True, repr=False)
class Scheme:
    name: str
    title: str
    description: str
    note: str
    """What every ranking on it must say."""
    factors: Mapping[str, Factor]
    constants: Mapping[str, Quantity]
    risk: Formula
    """On a partly ordered scheme it only names the factors, and is never worked out."""
    stated_unit: str
    """The unit of risk if the file states one."""
    views: Mapping[str, Formula]
    classes: Classes | None
    extras: Mapping[str, Extra]
    ranked_by: str
    threshold: tuple[str, float | str] | None
    """The measure, and the most of it that is tolerated."""
    settings: Mapping[str, object] = field(default_factory=dict, compare=False)
    file: str | None = field(default=None, compare=False)
    """Where it was read from, unless it is built in."""

    def __repr__(self) -> str:
        risk = "partly ordered" if self.partly_ordered else f"risk = {self.risk.text}"
        return f"<Scheme {self.name}: {risk}>"

    @property
    def partly_ordered(self) -> bool:
        """Whether a scale has levels that cannot be compared, so that rows have no single risk."""
        return any(factor.order for factor in self.factors.values())

    @property
    def customary(self) -> bool:
        """Whether its factors are the usual ones, of which people expect an RPN."""
        return not self.partly_ordered and all(factor.role for factor in self.factors.values())

    @property
    def takes_any_unit(self) -> bool:
        """Whether it is a built-in scheme of amounts, whose units are to come from the worksheet."""
        return self.file is None and any(factor.amounts for factor in self.factors.values())

    @property
    def unit(self) -> str:
        """The unit of risk, which is empty where risk is relative."""
        return self.unit_of(None)

    def unit_of(self, view: str | None) -> str:
        formula = self.formula(view)
        if self.partly_ordered:
            return ""
        if view is None and self.stated_unit:
            return self.stated_unit
        return "" if any(self.factors[key].relative for key in formula.keys) else str(formula.unit)

    def formula(self, view: str | None = None) -> Formula:
        if view is None:
            return self.risk
        if view not in self.views:
            remedy = (
                suggest(view, self.views) if self.views else f"It has no views: leave out {option('view')}."
            )
            raise FmecaError(f'the scheme {self.name} has no view "{view}"', remedy, code="unknown-name")
        return self.views[view]

    @cached_property
    def index_functions(self) -> Mapping[str, Formula]:
        """Each factor's function of its rating, as stated or fitted. The index is risk's formula on these.

        It is qⁱ for a geometric scale, and the value over the step for an arithmetic one (Zajíček's dissertation).
        """
        if self.partly_ordered:
            return {}
        functions, multipliers = {}, self.risk.multipliers
        for key, factor in self.factors.items():
            if factor.index:
                functions[key] = factor.index
            else:
                tree = fitted_function(factor.scale, factor.lowest, to_size=key not in multipliers)
                functions[key] = Formula(unparse(tree), tree, Unit())
        return functions

    @property
    def sums(self) -> bool:
        """Whether the index orders rows as the plain sum of their ratings does."""
        if len(self.factors) < 2 or self.partly_ordered or self.risk.multipliers != set(self.factors):
            return False
        steps = [
            step
            for key, function in self.index_functions.items()
            for step in pairwise(function.at({RATING: level.rating}) for level in self.factors[key].levels)
        ]
        if not all(0 < a < b for a, b in steps):
            return False
        ratios = [b / a for a, b in steps]
        return all(isclose(ratio, ratios[0], rel_tol=TOLERANCE) for ratio in ratios)

    def assumptions(self) -> list[str]:
        """What is assumed, in short phrases."""
        if self.partly_ordered:
            return []
        phrases = [_assumption(factor) for factor in self.factors.values() if factor.assumed]
        return phrases + [f"{key} has no part in risk" for key in self.factors if key not in self.risk.keys]

    def variants(self) -> list["Scheme"]:
        """This scheme at each alternative quotient of an assumed scale."""
        return [
            replace(self, factors={**self.factors, key: _at_quotient(factor, quotient)})
            for key, factor in self.factors.items()
            if factor.wholly_assumed and not self.partly_ordered
            for quotient in factor.scale.alternatives
        ]

    def without(self, keys: Iterable[str]) -> "Scheme":
        """The same scheme for a sheet that lacks these factors, which then count as 1.

        Views, classes and a threshold that lose their meaning thereby are dropped.
        """
        gone = {keys} if isinstance(keys, str) else set(keys)
        if not gone:
            return self
        self._check_dispensable(gone)
        factors = {key: factor for key, factor in self.factors.items() if key not in gone}
        units = {key: factor.parsed_unit for key, factor in factors.items()}
        same_unit = not any(self.factors[key].parsed_unit.powers for key in gone & self.risk.keys)

        def reduced(formula: Formula, unit: Unit | None = None) -> Formula:
            text = text_without(formula.text, gone, [*self.factors, *self.constants])
            return compile_formula(text, units, self.constants, unit)

        classes = self.classes
        if classes and (gone & set(classes.factors) or (classes.limits and not same_unit)):
            classes = None
        # The scheme's limit on a product of three ratings says nothing about a product of two.
        chosen = any(key.startswith("threshold") for key in self.settings)
        holds = {"rpn": chosen, "index": chosen, "risk": same_unit or chosen, "class": classes is not None}
        ranked_by = self.ranked_by
        if ranked_by == "dominance" or (ranked_by == "class" and not classes):
            ranked_by = "dominance" if any(factor.order for factor in factors.values()) else "risk"
        return replace(
            self,
            factors=factors,
            risk=reduced(self.risk, self.risk.unit if same_unit else None),
            stated_unit=self.stated_unit if same_unit else "",
            views={name: reduced(v) for name, v in self.views.items() if gone & v.keys <= v.multipliers},
            classes=classes,
            extras={key: e for key, e in self.extras.items() if classes and not gone & set(e.when)},
            ranked_by=ranked_by,
            threshold=self.threshold if self.threshold and holds[self.threshold[0]] else None,
        )

    def _check_dispensable(self, keys: set[str]) -> None:
        remedy = f"Add the column, name it with {option('column')}, "
        remedy += f"or choose other rating tables with {option('scheme')}."
        for key in sorted(keys):
            if key not in self.factors:
                problem = f'the scheme {self.name} has no factor "{key}"'
                raise FmecaError(problem, suggest(key, self.factors), code="unknown-name")
            if key in self.risk.keys - self.risk.multipliers:
                problem = f"the scheme {self.name} cannot do without {key}, since risk is {self.risk.text}"
                raise FmecaError(problem, remedy, code="missing-column")
        if self.risk.keys <= keys:
            problem = f"the scheme {self.name} has no factor left without {listed(sorted(keys))}"
            raise FmecaError(problem, remedy, code="missing-column")


def _at_quotient(factor: Factor, quotient: float) -> Factor:
    scale = Scale.geometric(quotient, len(factor.levels), factor.scale.first, factor.scale.alternatives)
    levels = (replace(level, value=value) for level, value in zip(factor.levels, scale.values, strict=True))
    return replace(factor, scale=scale, levels=tuple(levels))


def _assumption(factor: Factor) -> str:
    if not factor.wholly_assumed:
        which = "values of ratings" if len(factor.assumed) > 1 else "value of rating"
        return f"the {factor.key} {which} {listed(factor.assumed)}"
    if factor.scale.quotient:
        return f"{factor.key} values, each level {significant(factor.scale.quotient)} times the last"
    first, last = (significant(level.value) for level in (factor.levels[0], factor.levels[-1]))
    span = f"from {first} to {last} {factor.unit}".rstrip()
    return f"{factor.key} values, {span}{' in equal steps' if factor.scale.even else ''}"
