"""The example of the NIST/SEMATECH e-Handbook, as people keep such data."""

import pytest

import fmeca

NIST = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386]


def grouped(heading, failed="F", running="S"):
    return [heading, *(f"{time},{failed},1" for time in NIST), f"500,{running},10"]


def numbered(heading, first, step=1):
    rows = [f"{time},F" for time in NIST] + ["500,S"] * 10
    return [f"{heading},Hours,Status", *(f"{first + step * at},{row}" for at, row in enumerate(rows))]


@pytest.mark.parametrize(
    "lines",
    [
        grouped("Time,Status,Freq"),
        grouped("Time,F/S,Qty"),
        grouped("State End Time,State F or S,Number in State"),
        grouped("Time,Outcome,Units", "Fail", "Right censored"),
        grouped("Time,Censored,N", "Failed", "Censored"),
        grouped("Time,Status (0=failed; 1=censored),count", "0", "1"),
        grouped("Time,Failed (2) / Suspended (1),count", "2", "1"),
        ["Time,Failures,Suspensions", *(f"{time},1,0" for time in NIST), "500,0,10"],
        ["time,failed,count,relevant", *(f"{time},1,1,yes" for time in NIST), "500,1,4,no", "500,0,6,"],
        numbered("Unit", 101),
        numbered("Unit #", 7, 13),
        numbered("Number", 1),
        numbered("Units", 40_117, 23),
    ],
)
def test_every_shape_gives_the_published_fit(text_file, lines):
    found = fmeca.life(text_file(*lines))
    assert (found.failures, found.suspensions) == (10, 10)
    assert (found.shape, found.scale) == pytest.approx((1.7208, 606.53), rel=5e-5)


def test_columns_and_rows_can_be_named(run_json, text_file):
    rows = [f"{line},A" for line in grouped("")[1:]]
    path = text_file("Run (x1000 cycles),Broke,Unit,Maker", *rows, "5,F,1,B")
    found = run_json("life", path, "--column", "time=A", "--column", "count=Unit", "--where", "Maker=a")
    assert (found["unit"], found["scale"], found["unused"]) == ("cycle", pytest.approx(606_530, rel=5e-5), [])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Last inspected,Time,State", "0,500,F", "500,1000,F", "1000,1000,S"], "earlier age"),
        (["entry age,time,failed", "30,50,yes", "30,60,yes", "0,90,no"], "late entry"),
        (["time,status", "50,Left", "60,F", "70,F"], "cell B2: .*left-censored"),
        (["time,Kind", "50,F", "60,Interval", "70,F"], "cell B3: .*interval"),
        (["time,failed", "50,S", "60,S", "70,N"], "cell B2: beside N"),
        (["time,failed,censored", "50,yes,no", "60,yes,yes"], "cell C3: one column marks"),
        (["time,Failures", "50,1", "60,3"], "(?s)cell B3: .*counts failures"),
    ],
)
def test_what_would_be_misread_is_refused(text_file, lines, words):
    with pytest.raises(fmeca.FmecaError, match=words):
        fmeca.life(text_file(*lines))


def test_codes_that_no_heading_explains_are_warned_of(text_file):
    found = fmeca.life(text_file(*grouped("Time,Status,count", "1", "0")))
    assert [note.code for note in found.notes if note.level == "warning"] == ["status-codes"]
