"""Random models against their truth tables, and damaged ones against the promise of one clear error."""

import json
import math
import operator
import random
from copy import deepcopy
from functools import reduce
from itertools import product
from xml.etree.ElementTree import Element, fromstring, tostring

import pytest

import fmeca

TIME = 1234.0
T = "<system-mission-time/>"
RULES = {
    "and": lambda v, *_: all(v),
    "or": lambda v, *_: any(v),
    "nand": lambda v, *_: not all(v),
    "nor": lambda v, *_: not any(v),
    "xor": lambda v, *_: sum(v) % 2 == 1,
    "not": lambda v, *_: not v[0],
    "null": lambda v, *_: v[0],
    "iff": lambda v, *_: reduce(operator.eq, v),
    "imply": lambda v, *_: not v[0] or v[1],
    "atleast": lambda v, least, _: sum(v) >= least,
    "cardinality": lambda v, least, most: least <= sum(v) <= most,
}
NUMBERS = ["0", "1", "-1", "2", "0.5", "1e308", "1e-320", "1e-300", "1e30", "1e-9", "nan", "1,5", "", "true"]
TAGS = [*RULES, "add", "sub", "mul", "div", "pow", "mod", "exp", "log", "ite", "switch", "case", "lt", "bin"]
TAGS += ["exponential", "GLM", "Weibull", "periodic-test", "histogram", "lognormal-deviate", "beta-deviate"]
TAGS += [
    "gate",
    "event",
    "parameter",
    "float",
    "label",
    "define-gate",
    "define-component",
    "define-parameter",
]


def numbers(*values):
    return "".join(f'<float value="{value!r}"/>' for value in values)


def law(rng):
    """An expression, and its value at the time by the specification's formula."""
    rate, p = rng.uniform(1e-5, 1e-3), rng.random()
    both = rate + 0.001
    return rng.choice(
        [
            (numbers(p), p),
            (f"<exponential>{numbers(rate)}{T}</exponential>", 1 - math.exp(-rate * TIME)),
            (f'<exponential><parameter name="r"/>{T}</exponential>', 1 - math.exp(-2e-4 * TIME)),
            (
                f"<GLM>{numbers(p, rate, 0.001)}{T}</GLM>",
                rate / both - (rate / both - p) * math.exp(-both * TIME),
            ),
            (f"<Weibull>{numbers(1 / rate, 2, 34)}{T}</Weibull>", 1 - math.exp(-((1200 * rate) ** 2))),
            (f"<periodic-test>{numbers(rate, 500, 100)}{T}</periodic-test>", 1 - math.exp(-rate * 134)),
            (f"<div>{T}<add>{T}{numbers(1 / rate)}</add></div>", TIME / (TIME + 1 / rate)),
        ]
    )


def formula(rng, known, depth):
    """A formula, and its truth as a function of the set of events that occur."""
    tag = rng.choice([*RULES, *["and", "or", "atleast"] * 4])
    size = {"not": 1, "null": 1, "imply": 2}.get(tag, rng.randint(2, 4))
    parts = [
        formula(rng, known, depth - 1) if depth and rng.random() < 0.3 else (f'<event name="{n}"/>', known[n])
        for n in rng.sample(sorted(known), size)
    ]
    least, most = sorted(rng.randint(0, size) for _ in range(2))
    given = {"atleast": f' min="{least}"', "cardinality": f' min="{least}" max="{most}"'}.get(tag, "")
    text = f"<{tag}{given}>{''.join(text for text, _ in parts)}</{tag}>"
    return text, lambda down: RULES[tag]([truth(down) for _, truth in parts], least, most)


def model(rng):
    laws = {name: law(rng) for name in "abcd"}
    text = "".join(f'<define-basic-event name="{n}">{x}</define-basic-event>' for n, (x, _) in laws.items())
    shared, chance = law(rng)
    text += (
        '<define-parameter name="r" unit="fit"><float value="2e5"/></define-parameter>'
        '<define-house-event name="on"><constant value="true"/></define-house-event>'
        '<define-CCF-group name="both" model="beta-factor"><members><basic-event name="m"/><basic-event name="n"/>'
        f"</members><distribution>{shared}</distribution><factor>{numbers(0.1)}</factor></define-CCF-group>"
    )
    chances = {n: p for n, (_, p) in laws.items()} | {
        "m": 0.9 * chance,
        "n": 0.9 * chance,
        "both": 0.1 * chance,
    }
    known = {n: lambda down, n=n: n in down or (n in "mn" and "both" in down) for n in "abcdmn"}
    known["on"] = lambda _: True
    for name in ("g1", "g2", "top"):
        body, known[name] = formula(rng, known, 2)
        text += f'<define-gate name="{name}">{body}</define-gate>'
    return (
        f'<opsa-mef><define-fault-tree name="t">{text}</define-fault-tree></opsa-mef>',
        known["top"],
        chances,
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_model_and_its_copy_equal_the_truth_table(tmp_path, seed):
    text, truth, chances = model(random.Random(seed))
    states = ({n for n, on in zip(chances, row, strict=True) if on} for row in product((0, 1), repeat=7))
    failing = [down for down in states if truth(down)]
    exact = sum(math.prod(p if n in down else 1 - p for n, p in chances.items()) for down in failing)
    least = sorted(sorted(down) for down in failing if not any(other < down for other in failing))
    path = tmp_path / "model.xml"
    path.write_text(text, encoding="utf-8")
    found = fmeca.tree(path, gate="top", time=TIME, cut_sets=200)
    assert found.probability == pytest.approx(exact, rel=1e-9, abs=0)
    assert sorted(row["events"] for row in found.cut_sets) == least
    path.write_bytes(found.files()[".xml"]())
    copy = fmeca.tree(path, time=TIME, probability_only=True)
    assert copy.probability == pytest.approx(exact, rel=1e-9, abs=0)


def damaged(rng):
    root = fromstring(model(rng)[0])
    for _ in range(rng.randint(1, 3)):
        nodes = list(root.iter())
        node, way = rng.choice(nodes), rng.randrange(9)
        if way == 0:
            node.tag = rng.choice(TAGS)
        elif way == 1 and len(node):
            node.remove(rng.choice(node))
        elif way == 2:
            node.append(deepcopy(rng.choice(nodes)) if rng.random() < 0.8 else Element(rng.choice(TAGS)))
        elif way == 3:
            words = [*NUMBERS, "top", "t.a", "private", "years", "years-1"]
            node.set(rng.choice([*node.attrib, "role", "unit"]), rng.choice(words))
        else:
            rng.choice([*root.iter("float"), node]).set("value", rng.choice(NUMBERS))
    data = tostring(root)
    at = rng.randrange(len(data))
    return data if rng.random() < 0.95 else data[:at] + rng.randbytes(2) + data[at + 2 :]


@pytest.mark.parametrize("seed", [*range(40), 145, 206])
def test_a_damaged_model_is_solved_or_refused(tmp_path, seed):
    path = tmp_path / "model.xml"
    path.write_bytes(damaged(random.Random(seed)))
    try:
        found = fmeca.tree(path, gate="top", time=TIME)
    except fmeca.FmecaError as error:
        found, problem = None, error.problem
    if found is None:
        assert problem
        return
    assert 0 <= found.probability <= 1
    assert "NaN" not in json.dumps(found.data())
    path.write_bytes(found.files()[".xml"]())
    copy = fmeca.tree(path, time=TIME, probability_only=True)
    assert copy.probability == pytest.approx(found.probability, rel=1e-9, abs=1e-300)
