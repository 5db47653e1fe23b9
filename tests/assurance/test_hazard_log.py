"""What people are shown of the hazard log."""

import fmeca


def test_the_log_shows_consequence_severity_measures_and_who_is_responsible(text_file):
    text_file("id,action,treats,status", "A1,Fit a lock,,completed", "A2,,,", name="study/actions.csv")
    hazards = text_file(
        "id,hazard,consequence,severity,frequency,measures,owner,status",
        "H1,Door opens,A fall,4,2,A1; A2,Design,open",
        "H2,Door traps,A bruise,Slight,2,,,open",
        name="study/hazards.csv",
    )
    case = fmeca.case(hazards.parent)
    log = next(table for table in case.tables() if table.title == "Hazard log")
    keys = {column.label: column.key for column in log.columns if column.on_page}
    assert log.shown().select(
        keys[x] for x in ("Consequence", "Severity", "Measures", "Responsible")
    ).rows() == [
        ("A fall", "Catastrophic", "A1: Fit a lock (completed)\nA2", "Design"),
        ("A bruise", "Slight", None, None),
    ]
    assert [hazard["measures"] for hazard in case.hazards] == [["A1", "A2"], []]
