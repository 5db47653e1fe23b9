"""From MEF's expressions to event models."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fmeca.exchange.mef.dimensions import POWERS, Value, in_hours, power_of, require_pure
from fmeca.exchange.mef.names import Definition, NameSpace
from fmeca.exchange.mef.parsing import DEEPEST, Element
from fmeca.exchange.mef.terms import OPERATIONS, TIME, Operation, Term, evaluate
from fmeca.trees.model import Constant, Curve, EventModel, Exponential, Repaired, Tested, Weibull

_LARGEST = 400  # parts of one expression
_ROUNDING = 1e-15
_DEVIATES = {"uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate", "beta-deviate"}
_ARGUMENTS = {
    "exponential": ("rate", "time"),
    "GLM": ("probability on demand", "rate", "repair rate", "time"),
    "Weibull": ("scale", "shape", "shift", "time"),
    "periodic-test": ("rate", "interval", "first test", "time"),
}


def number_of(node: Element) -> float:
    node.takes(0, 0)
    text = node.get("value")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if "_" in text or not math.isfinite(number) or (node.tag == "int" and number % 1):
        kind = "whole number" if node.tag == "int" else "number"
        problem = f'"{text[:40]}" is no {kind}'
        raise node.error(problem, "Write a number like 3, 0.5 or 1e-6.", code="bad-value")
    return number


def _check_arguments(node: Element, values: Sequence[Value]) -> None:
    # An exponential multiplies its two arguments, so their order does not matter.
    swapped = node.tag == "exponential" and values[0].power != values[1].power
    for name, power, value in zip(_ARGUMENTS[node.tag], POWERS[node.tag], values, strict=True):
        if power and value.power == -power and not swapped:
            problem = (
                f"the {name} of <{node.tag}> is {'a time' if value.power > 0 else 'a rate'}, by its unit"
            )
            raise node.error(problem, "Give 1 over it, or correct the unit.", code="bad-unit")
        number = value.term
        if isinstance(number, Operation):
            continue
        zero = number == 0 and name in ("scale", "shape", "interval")
        if not 0 <= number < math.inf or zero or (number > 1 and name == "probability on demand"):
            raise node.error(f"the {name} of <{node.tag}> cannot be {number:g}", code="bad-value")


def _curve(term: Term, node: Element, name: str) -> Curve:
    def at(times: NDArray[np.float64]) -> NDArray[np.float64]:
        found = evaluate(term, times)
        wrong = ~((found >= -_ROUNDING) & (found <= 1 + _ROUNDING))
        if wrong.any():
            value, time = found[wrong].flat[0], np.asarray(times)[wrong].flat[0]
            problem = f'the probability of "{name}" is {value:g} at {time:g} h'
            raise node.error(problem, "It must lie between 0 and 1.", code="bad-value")
        return np.clip(found, 0, 1)

    return Curve(at, term)


class Expressions:
    def __init__(self, parameters: NameSpace) -> None:
        self.deviates = 0
        self.converted: set[str] = set()
        self.with_units: list[str] = []
        """The events whose probability is nothing but a rate or a time."""
        self._parameters = parameters
        self._known: dict[str, Value] = {}
        self._open: list[str] = []
        self._depth = 0

    def event_model(self, node: Element, scope: str, name: str) -> EventModel:
        value = self._pure(node, scope)
        term = value.term
        if value.power and node.tag == "parameter" and not isinstance(term, Operation):
            own = self._parameters.find(node, scope).node
            self.with_units += [name] if "unit" in node.attributes | own.attributes else []
        if not isinstance(term, Operation):
            if not 0 <= term <= 1:
                problem = f'the probability of "{name}" is {term:g}'
                raise node.error(problem, "It must lie between 0 and 1.", code="bad-value")
            return Constant(term)
        numbers = [part for part in term.of[:-1] if not isinstance(part, Operation)]
        if term.tag not in POWERS or term.of[-1] != TIME or len(numbers) < len(term.of) - 1:
            return _curve(term, node, name)
        if term.tag == "GLM":
            on_demand, rate, repair_rate = numbers
            if not rate + repair_rate:
                return Constant(on_demand)
            return Repaired(rate, repair_rate, on_demand) if repair_rate or on_demand else Exponential(rate)
        if term.tag == "periodic-test":
            rate, interval, first = numbers
            return Tested(rate, interval, None if first in (0, interval) else first)
        return Weibull(*numbers) if term.tag == "Weibull" else Exponential(*numbers)

    def beta_factor(self, node: Element, scope: str) -> float:
        term = self._pure(node, scope).term
        if isinstance(term, Operation) or not 0 <= term <= 1:
            raise node.error("the beta factor must be a fixed number between 0 and 1", code="bad-value")
        return term

    def parameter(self, parameter: Definition) -> Value:
        name, node = parameter.id, parameter.node
        if name in self._open:
            loop = " → ".join([*self._open[self._open.index(name) :], name])
            raise node.error(f"the parameters form a loop: {loop}", "Give one of them a value.", code="cycle")
        if name not in self._known:
            if not node.children:
                raise node.error(f'the parameter "{name}" has no value', "Give it one.", code="missing-value")
            self._open.append(name)
            self._known[name] = self._in_unit(self._value(node.takes(1, 1)[0], parameter.scope), node)
            self._open.pop()
        return self._known[name]

    def _pure(self, node: Element, scope: str) -> Value:
        value = self._value(node, scope)
        require_pure(node, value)
        return value

    def _in_unit(self, value: Value, node: Element) -> Value:
        if "unit" in node.attributes:
            value = in_hours(value, node.get("unit").lower(), node)
            self.converted |= value.converted
        return value

    def _value(self, node: Element, scope: str) -> Value:
        if node.tag in ("float", "int"):
            node.allow("value")
            return Value(number_of(node))
        if node.tag in ("bool", "constant"):
            return Value(float(node.truth()))
        if node.tag == TIME.tag:
            node.allow("unit")
            node.takes(0, 0)
            unit = node.attributes.get("unit", "hours").lower()
            if unit not in ("hours", "years"):
                problem = f'the mission time cannot be in "{unit}"'
                raise node.error(problem, "Choose hours or years.", code="bad-unit")
            return Value(TIME, 1, frozenset({unit} - {"hours"}))
        self._depth += 1
        if self._depth > DEEPEST:
            problem = f"expressions and parameters are nested more than {DEEPEST} deep"
            raise node.error(problem, "Simplify them.", code="over-limit")
        value = self._reference(node, scope) if node.tag == "parameter" else self._operation(node, scope)
        self._depth -= 1
        return value

    def _reference(self, node: Element, scope: str) -> Value:
        node.allow("name", "unit")
        found = self._parameters.find(node, scope)
        value, own = self.parameter(found), found.node.attributes.get("unit")
        if own is None:
            return self._in_unit(value, node)
        if (used := node.attributes.get("unit", own)).lower() != own.lower():
            problem = f'the parameter "{found.id}" is defined in {own}, but used in {used}'
            raise node.error(problem, code="bad-unit")
        return value

    def _operation(self, node: Element, scope: str) -> Value:
        tag = node.tag
        if tag not in OPERATIONS and tag not in _DEVIATES and tag not in ("switch", "histogram"):
            raise node.unsupported()
        node.allow()
        if tag == "switch":
            *cases, otherwise = node.takes(1)
            value = self._value(otherwise, scope)
            for case in reversed(cases):
                value = self._apply(node, "ite", [*self._pair(case, "case", scope), value])
            return value
        if tag not in OPERATIONS:
            self.deviates += 1
            return self._histogram(node, scope) if tag == "histogram" else self._mean(node, scope)
        if tag == "periodic-test" and len(node.children) > 4:
            problem = f"<periodic-test> with {len(node.children)} arguments is not supported"
            remedy = "Use the form with 4: the rate, the interval, the first test and the time."
            raise node.error(problem, remedy, code="unsupported")
        count = OPERATIONS[tag][0]
        values = [self._value(child, scope) for child in node.takes(1 if count is None else count, count)]
        if tag in _ARGUMENTS:
            _check_arguments(node, values)
        if tag == "mod" and any(isinstance(v.term, Operation) or v.term % 1 for v in values):
            problem = "<mod> is supported only for fixed whole numbers"
            raise node.error(problem, "Tools differ on any others.", code="unsupported")
        return self._apply(node, tag, values)

    def _pair(self, node: Element, tag: str, scope: str) -> list[Value]:
        if node.tag != tag:
            raise node.unsupported()
        node.allow()
        return [self._value(child, scope) for child in node.takes(2, 2)]

    def _apply(self, node: Element, tag: str, values: Sequence[Value]) -> Value:
        power, term = power_of(node, tag, values), Operation(tag, tuple(value.term for value in values))
        converted = frozenset(unit for value in values for unit in value.converted if power)
        if not any(isinstance(part, Operation) for part in term.of):
            # An undefined value may lie in a branch that is not taken, so it is refused only where it is used.
            return Value(float(evaluate(term, np.zeros(1))[0]), power, converted)
        if (size := 1 + sum(value.size for value in values)) > _LARGEST:
            problem = f"an expression of time has more than {_LARGEST} parts"
            raise node.error(problem, "Simplify it.", code="over-limit")
        return Value(term, power, converted, size)

    def _mean(self, node: Element, scope: str) -> Value:
        """Uniform (a + b) / 2, gamma k·θ, beta α / (α + β), lognormal exp(μ + σ² / 2), or the mean as given."""
        tag = node.tag
        most = 3 if tag == "lognormal-deviate" else 2
        values = [self._value(part, scope) for part in node.takes(2, most)]
        if tag == "uniform-deviate":
            return self._apply(node, "mean", values)
        if tag == "normal-deviate" or len(values) == 3:
            return values[0]
        if tag == "gamma-deviate":
            return self._apply(node, "mul", values)
        if tag == "beta-deviate":
            return self._apply(node, "div", [values[0], self._apply(node, "add", values)])
        mu, sigma = (value.term for value in values)
        if isinstance(mu, Operation) or isinstance(sigma, Operation) or (mu > 0 and sigma >= 1):
            raise node.error(
                "<lognormal-deviate> with 2 arguments may give mu and sigma, or a mean and an error factor",
                "Give 3: the mean, the error factor and its level, such as 0.95.",
                code="ambiguous",
            )
        return self._apply(node, "exp", [replace(values[0], term=mu + sigma * sigma / 2)])

    def _histogram(self, node: Element, scope: str) -> Value:
        """A lower bound, and then the upper bound and the weight of each bin.

        The specification's text gives each bin a value instead, so only counts and shares pass for weights.
        """
        first, *bins = node.takes(2)
        lower, weights, moments = self._value(first, scope), [], []
        for part in bins:
            upper, weight = self._pair(part, "bin", scope)
            rises = self._apply(part, "lt", [lower, upper]).term == 1
            if not rises or self._apply(part, "geq", [weight, Value(0.0)]).term != 1:
                problem = "the bounds of a histogram must rise, and no weight can be negative"
                raise part.error(problem, code="bad-value")
            moments.append(self._apply(part, "mul", [self._apply(part, "mean", [lower, upper]), weight]))
            weights.append(weight)
            lower = upper
        numbers = [math.nan if isinstance(weight.term, Operation) else weight.term for weight in weights]
        if any(number % 1 for number in numbers) and not math.isclose(sum(numbers), 1, rel_tol=1e-2):
            problem = "the bins of <histogram> may hold weights or values, and tools differ on that"
            remedy = "Give its mean instead, or weights that are whole numbers or add up to 1."
            raise node.error(problem, remedy, code="ambiguous")
        return self._apply(
            node, "div", [self._apply(node, "add", moments), self._apply(node, "add", weights)]
        )
