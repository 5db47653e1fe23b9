"""The actions that a ranking's report shows for its top risks."""

import fmeca

LOW = [f"L{n},Squeaks {n},2,2,2" for n in range(4)]


def shown(ranking):
    """The table's rows, by the labels of its columns."""
    table = next(table for table in ranking.tables() if table.title == "Top risks and their actions")
    frame = table.shown()
    return table, {column.label: frame[column.key].to_list() for column in table.columns}


def bare(ranking):
    return next(fact.value for fact in ranking.facts() if fact.label == "Top risks with no action")


def test_from_the_worksheets_own_columns(text_file):
    ranking = fmeca.rank(
        text_file(
            "ID,Failure mode,S,O,D,Preventive action,Detection action,Responsible,Target date,Status,New S,New O,New D",
            "A,Leaks,8,8,8,None,,Quality,,,,,",
            "B,Snaps,10,9,9,Thicker shaft,Crack test,Design,2031-05-04,Open,10,2,3",
            "C,Jams,6,6,6,,Torque check,,,Not implemented,,,",
            *LOW[:3],
        )
    )
    _, columns = shown(ranking)
    assert columns["Failure mode"] == ["Snaps", "Leaks", "Jams"]
    assert columns["Action"] == ["Thicker shaft\nCrack test", None, "Torque check"]
    assert columns["Status"] == ["Open", "No action", "Not implemented"]
    snaps = [
        columns[label][0] for label in ("Responsible", "Target date", "Target S", "Target O", "Target D")
    ]
    assert snaps == ["Design", "2031-05-04", 10, 2, 3]
    assert bare(ranking) == "2 of 3"


def study_with(text_file, *actions):
    text_file(*actions, name="study/actions.csv")
    rows = ["A,Leaks,8,8,8", "B,Snaps,10,9,9", *LOW[:2]]
    return fmeca.rank(text_file("ID,Failure mode,S,O,D", *rows, name="study/worksheet.csv").parent)


def test_from_the_table_actions(text_file):
    ranking = study_with(
        text_file,
        "id,action,treats,owner,due,status,occurrence",
        "X1,Thicker shaft,B,Design,2031-05-04,completed,2",
        "X2,Guard,B; L0,Works,,open,",
        "X3,Oil it,L1,Works,,open,1",
    )
    _, columns = shown(ranking)
    labels = ("Failure mode", "Action", "Responsible", "Target date", "Status", "Target O")
    assert list(zip(*map(columns.get, labels), strict=True)) == [
        ("Snaps", "X1: Thicker shaft", "Design", "2031-05-04", "completed", 2),
        ("Snaps", "X2: Guard", "Works", None, "open", None),
        ("Leaks", None, None, None, "No action", None),
    ]
    assert bare(ranking) == "1 of 2"


def test_a_faulty_table_of_actions_is_named_and_stops_no_ranking(text_file):
    table, _ = shown(study_with(text_file, "id,action,treats", "X1,Guard,BB"))
    assert "The table actions has 1 finding, so some may be missing" in table.caption
    table, _ = shown(study_with(text_file, "action,treats", "Guard,B"))
    assert "The table actions could not be read: the table actions has no column id" in table.caption


def test_with_no_actions_at_all_one_figure_says_so(text_file):
    ranking = fmeca.rank(text_file("ID,Failure mode,S,O,D", "A,Leaks,8,8,8", *LOW[:3]))
    assert shown(ranking)[0].frame.is_empty()
    assert bare(ranking) == "2 of 2"
