"""No slip in the input turns a miss into a pass, unless a warning names it. The logs are random, and just miss."""

import random
from dataclasses import dataclass, replace

import pytest
from scipy.stats import chi2

import fmeca

HOURS_IN = {"min": 1 / 60, "days": 24, "weeks": 168, "mths": 730, "years": 8760}
HEADINGS = ["Xyz", "Remark", "Value", "Type", "No.", "Total", "Result"]


@dataclass(frozen=True)
class Input:
    tables: dict[str, dict[str, list]]
    mtbf: str
    where: dict[str, str]

    def with_table(self, name, columns):
        return replace(self, tables={**self.tables, name: columns})


def fleet(chance, *, metered):
    """Three units, by their times or by their readings; and the time and the failures that count."""
    units, runs = ["Alpha", "Bravo", "Delta"], [chance.randrange(3000, 9000) for _ in range(3)]
    operation = {"unit": units, "time (h)": runs}
    starts = [0, 0, 0]
    if metered:
        starts = [10_000, 40_000, 90_000]
        readings = [x for start, run in zip(starts, runs, strict=True) for x in (start, start + run)]
        operation = {"unit": sorted(units * 2), "reading (h)": readings}
    owners = [chance.randrange(3) for _ in range(5)]
    failures = {
        "unit": [units[at] for at in owners],
        "time (h)": [starts[at] + 500 * n + chance.randrange(10, 90) for n, at in enumerate(owners, 1)],
        "category": ["service", "service", "minor", "service", "service"],
        "relevant": ["yes", "yes", "yes", "no", "yes"],
    }
    return {"operation": operation, "failures": failures}, sum(runs), 3


def listed(chance):
    times = [2500 * n + chance.randrange(900) for n in range(1, 5)]
    log = {
        "time (h)": [*times, 20_000],
        "failed": ["yes"] * 4 + ["no"],
        "count": [2, 1, 1, 1, 1],
        "category": ["service", "service", "minor", "service", "service"],
    }
    return {"log": log}, 20_000, 4


def slips(clean, chance):
    """Each changed input, with words of which a warning must hold one if it passes."""
    hours, (word, size) = float(clean.mtbf[:-1]), chance.choice(list(HOURS_IN.items()))
    yield replace(clean, mtbf=f"{hours / size:.6e} {word}"), []
    yield replace(clean, mtbf=f"{1e9 / hours:.6e} FIT"), []
    for name, columns in clean.tables.items():
        for heading, cells in columns.items():
            role = heading.removesuffix(" (h)")
            others = {key: value for key, value in columns.items() if key != heading}
            renamed = chance.choice(HEADINGS)
            yield clean.with_table(name, others), [f"no column {role}"] * (role != "count") or None
            yield (
                clean.with_table(name, {renamed if key == heading else key: x for key, x in columns.items()}),
                [renamed],
            )
            if role != heading:
                restated = [f"{cell / size:.9e}" for cell in cells]
                yield clean.with_table(name, {**others, f"{role} ({word})": restated}), []
            elif role in ("unit", "category", "relevant", "failed"):
                at = chance.randrange(1, len(cells[0]))
                typo = cells[0][:at] + cells[0][at + 1 :]
                yield (
                    clean.with_table(name, {**columns, heading: [typo, *cells[1:]]}),
                    [typo, "single reading"],
                )


def check(passes, clean, chance, study_folder):
    def run(given):
        files = {
            name: [
                ",".join(columns),
                *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True)),
            ]
            for name, columns in given.tables.items()
        }
        return passes(study_folder(**files), given)

    assert not run(clean)[0]
    assert run(replace(clean, mtbf=f"{float(clean.mtbf[:-1]) / 1.05}h"))[0], "It must only just miss."
    for changed, causes in slips(clean, chance):
        # A deleted column of counts leaves a sound log of fewer failures, with nothing to tell it by.
        if causes is None:
            continue
        try:
            passed, notes = run(changed)
        except fmeca.FmecaError:
            continue
        warnings = " ".join(note.text for note in notes if note.level == "warning")
        assert not passed or any(cause in warnings for cause in causes), changed


@pytest.mark.parametrize("seed", range(2))
def test_mtbf(study_folder, seed):
    def shown(path, given):
        found = fmeca.mtbf(path, required=given.mtbf, where=given.where)
        return found.requirement["shown"], found.notes

    chance = random.Random(seed)
    tables, time, failures = fleet(chance, metered=seed % 2)
    bound = 2 * time / chi2.ppf(0.9, 2 * failures + 2)
    check(shown, Input(tables, f"{1.02 * bound}h", {"category": "service"}), chance, study_folder)


@pytest.mark.parametrize("seed", [4, 5])
def test_plan(study_folder, seed):
    def accepts(path, given):
        found = fmeca.plan("V-D", unacceptable=given.mtbf, log=path, where=given.where)
        return found.decision["verdict"] == "accept", found.notes

    chance = random.Random(seed)
    tables, time, failures = fleet(chance, metered=seed % 3) if seed % 3 < 2 else listed(chance)
    # With r failures, the plan accepts after 3.75 + 1.6479 r times the unacceptable MTBF.
    just = time / (3.75 + 1.6479 * failures)
    check(accepts, Input(tables, f"{1.02 * just}h", {"category": "service"}), chance, study_folder)
