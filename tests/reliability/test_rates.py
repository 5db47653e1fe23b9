import pytest

import fmeca


@pytest.mark.parametrize(
    ("command", "figures"),
    [
        (
            "stress-strength --strength 500 --strength-sd 30 --stress 350 --stress-sd 40 --cycles 1e6",
            {"index": 3, "probability": 1.3499e-3, "rate": 1.3499e-9, "safety_factor": 500 / 350},
        ),
        ("bearing --l10h 100000 --time 20000", {"rate": 4.7119e-7, "survival": 0.9**0.2**1.5}),
        ("switch --cycles-per-hour 12 --b10 2e6", {"rate": 6e-7}),
        ("part-time --rate 1e-5 --on 16 --off 8", {"rate": 7e-6}),
        ("convert 4e-6/h", {"rate": 4e-6, "fpmh": 4, "fit": 4000, "mtbf": 250_000}),
        ("convert 4000 FIT --to FPMH", {"rate": 4}),
        ("convert 250000h --to FIT", {"rate": 4000}),
        ("convert 4FPMH --to year", {"value": 250_000 / 8760}),
        ("convert 4FPMH --to FPMK --speed 40", {"rate": 0.1}),
        ("convert 1FPMK --to FPMM", {"rate": 1.609344}),
        ("availability --mtbf 1000 --mttr 8 --time 10", {"frequency": 1e-3 * 0.992063}),
    ],
)
def test_figures_by_hand(run_json, command, figures):
    found = run_json("rate", *command.split())
    assert {key: found[key] for key in figures} == pytest.approx(figures, rel=5e-5)


def test_availability():
    found = fmeca.rate("availability", mut=1000, mdt="480 min", time=10)
    assert (found.availability, found.instantaneous_availability) == pytest.approx(
        (0.992063, 0.994315), abs=5e-7
    )


@pytest.mark.parametrize(
    ("value", "sil", "level"),
    [
        (1e-4, None, None),
        (1e-5, None, "a"),
        (9.9e-6, 1, "b"),
        (3e-6, 1, "b"),
        (1e-6, 1, "c"),
        ("100 FIT", 2, "d"),
        (1e-8, 3, "e"),
        (1e-9, 4, "e"),
    ],
)
def test_bands_start_at_their_lower_limit(value, sil, level):
    found = fmeca.rate("sil", value=value)
    assert (found.sil, found.pl) == (sil, level)
    assert "not sufficient" in found.notes[0].text


def test_bands_on_demand():
    assert [fmeca.rate("sil", value=p, on_demand=True).sil for p in (0.1, 0.05, 0.01, 1e-3, 9e-4, 1e-5)] == [
        None,
        1,
        1,
        2,
        3,
        4,
    ]


def test_a_wide_scatter_is_warned_of():
    found = fmeca.rate("stress-strength", strength=500, strength_sd=30, stress=100, stress_sd=40)
    assert [note.level for note in found.notes] == ["warning", "note"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("convert 4FPMH --to FPMK", "--speed"),
        ("convert 4kg", "no unit of"),
        ("bearing --l10h 0 --time 1", "above 0"),
        ("availability --mtbf 5", "--mttr"),
    ],
)
def test_bad_inputs_get_a_message(run, command, words):
    assert words in run("rate", *command.split(), code=2).stderr


def test_models_give_items_their_rates(study_folder):
    items = [
        (
            "id,failure rate,l10h,service life,b10,cycles per hour,hours on,hours "
            "off,strength,strength sd,stress,stress sd,load cycles"
        ),
        "bearing,,100000,20000,,,,,,,,,",
        "relay,,,,2e6,12,,,,,,,",
        "fan,1e-5,,,,,16,8,,,,,",
        "shaft,,,,,10,,,500,30,350,40,1e6",
    ]
    sheet = ["item,mode,severity", *(f"{line.split(',')[0]},Fails,II" for line in items[1:])]
    rates = {
        mode["item"]: mode["failure_rate"]
        for mode in fmeca.criticality(study_folder(worksheet=sheet, items=items)).modes
    }
    assert rates == pytest.approx(
        {"bearing": 4.7119e-7, "relay": 6e-7, "fan": 7e-6, "shaft": 1.3499e-8}, rel=5e-5
    )
    with pytest.raises(fmeca.FmecaError, match=r"cell D2: .*needs its service life"):
        fmeca.criticality(study_folder(worksheet=sheet[:2], items=[items[0], "bearing,,100000,,,,,,,,,,"]))


def test_the_mtbf_of_a_rate_per_distance_is_a_distance():
    found = fmeca.rate("convert", value="2 FPMK", to="MTBF")
    assert (found.value, found.unit) == (pytest.approx(500_000), "1/km")


def test_a_high_availability_is_not_rounded_to_1():
    assert "is 0.9999999:" in fmeca.rate("availability", mtbf=1e7, mttr=1).headline
