"""A bad change to the scheme is blamed on the place where it was given."""

import pytest

SHEET = ["mode,S,O,D", "Leaks,8,4,6"]
NAMED = ["key,value", "scheme,vda-4-product"]


@pytest.mark.parametrize(
    ("settings", "arguments", "start"),
    [
        (NAMED, ["--set", "severity.quotient=abc"], "--set severity.quotient=abc: "),
        (NAMED, ["--set", "severity.quotent=2"], "--set severity.quotent=2: "),
        ([*NAMED, "severity.quotient,2"], ["--set", "severity.quotient=-1"], "--set severity.quotient=-1: "),
        ([*NAMED, "severity.quotient,abc"], [], "settings.csv, cell B3: the setting severity.quotient: "),
        (["key,value", "scheme,vda-5"], ["--set", "severity.quotient=2"], "settings.csv, cell B2: "),
    ],
)
def test_the_message_names_the_option_or_the_cell(run, study_folder, settings, arguments, start):
    message = run("rank", study_folder(worksheet=SHEET, settings=settings), *arguments, code=2).stderr
    assert message.removeprefix("Error: ").startswith(start)
