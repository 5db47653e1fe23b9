"""An audit opens with what to change."""

import fmeca

RPN = "Set priorities and limits by risk, and not by the RPN (the product of the ratings)."


def matrix(text_file, *rows):
    """Risks of 1, 10, 10 and 100, on values that are given."""
    scheme = [
        "factors.severity.values = [1, 10]",
        "factors.occurrence.values = [1, 10]",
        '[classes]\nnames = ["low", "high"]\nrows = "occurrence"\ncolumns = "severity"',
        f"matrix = {[row.split() for row in rows]}",
    ]
    return fmeca.audit(text_file(*scheme, name="matrix.toml"))


def test_the_advice_comes_before_the_evidence():
    audit = fmeca.audit("iec-60812")
    advice, evidence = audit.headline.split("\n\n")
    assert advice.splitlines() == [
        "What to change:",
        f"1. {RPN}",
        "2. Do not go by the action priority alone: it puts some risks below smaller ones.",
        "3. Agree what each rating of severity and detection stands for: this audit had to assume it.",
    ]
    assert evidence.startswith("The RPN puts 15.8 % of all pairs of risks in the wrong order")


def test_a_matrix_comes_before_the_rpn(root):
    audit = fmeca.audit(root / "examples" / "company-matrix.csv")
    assert audit.advice[:2] == ["Redraw the risk matrix: it puts some risks below smaller ones.", RPN]


def test_a_sound_matrix_needs_no_change_and_a_falling_one_does(text_file):
    sound = matrix(text_file, "low low", "low high")
    assert (sound.advice, sound.headline.splitlines()[0]) == ([], "The audit finds nothing to change.")
    assert matrix(text_file, "low high", "high low").advice == [
        "Correct the risk matrix: in places a worse rating gives a lower class."
    ]
