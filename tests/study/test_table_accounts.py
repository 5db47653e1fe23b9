"""All that a named table holds is used or named. The data is made up, and the figures are worked out by hand."""

import math

import pytest
import xlsxwriter

import fmeca
from fmeca.errors import FmecaError
from fmeca.sheets import letter
from fmeca.study.schema import fields_of, table_names

GATES = "id,type,inputs\nTOP,or,A\n"
LIMIT = "id,measure,subject,target,response\nR1,probability,TOP,<= 0.5,complies\n"
EVENTS = "id,probability\nA,0.1\n"


@pytest.fixture
def folder(tmp_path):
    def write(**tables):
        for name, text in tables.items():
            (tmp_path / f"{name.replace('_', ' ')}.csv").write_text(text, encoding="utf-8")
        return tmp_path

    return write


def warnings(result):
    return " ".join(note.text for note in result.notes if note.level == "warning")


def interval(folder, events, **reading):
    table = fmeca.read(folder(events=events, gates=GATES), **reading).table("events")
    return table.quantity("test interval", "h")[0]


@pytest.mark.parametrize(
    ("heading", "hours"),
    [
        ("test interval (mths)", 6 * 730),
        ("test interval [calendar months]", 6 * 730),
        ("test interval in weeks", 6 * 168),
        ("test interval (x1000)", 6000),
        ("test interval (×1000 h)", 6000),
        ("test interval ('000 h)", 6000),
        ("test interval (h x 1000)", 6000),
        ("test interval (days) (x1000)", 6000 * 24),
        ("test interval (10^3 h)", 6000),
        ("test interval (thousand hours)", 6000),
        ("test interval (supplier, days)", 6 * 24),
        ("test interval (operating hours)", 6),
        ("test interval (T1)", 6),
        ("Test interval（years）", 6 * 8760),
    ],
)
def test_the_unit_of_a_heading(folder, heading, hours):
    assert interval(folder, f'id,failure rate,"{heading}"\nA,1e-6,6\n') == pytest.approx(hours)


@pytest.mark.parametrize(
    ("heading", "rate"),
    [
        ("failure rate (FITs)", 5e-9),
        ("failure rate (pa)", 5 / 8760),
        ("failure rate p.a.", 5 / 8760),
        ("failure rate (E-6)", 5e-6),
        ("failure rate (x10-6/h)", 5e-6),
        ("λ (10⁻⁹/h)", 5e-9),
        ("failure rate (per 10^6 h)", 5e-6),
        ("failure rate (per million hours)", 5e-6),
        ("failure rate 1e-6", 5e-6),
    ],
)
def test_the_unit_of_a_rate(folder, heading, rate):
    table = fmeca.read(folder(events=f"id,{heading}\nA,5\n", gates=GATES)).table("events")
    assert table.quantity("failure rate", "1/h")[0] == pytest.approx(rate)


@pytest.mark.parametrize(
    ("field", "bracket"),
    [
        *(("test interval", text) for text in ("shifts", "m", "working days", "fortnights", "patrols", "km")),
        *(("failure rate", text) for text in ("MTBF", "x10^6", "per trip", "log")),
        *(("probability", text) for text in ("of success", "reliability", "1 in", "per year")),
    ],
)
def test_a_bracket_that_could_change_the_meaning_is_refused(folder, field, bracket):
    rate = ",failure rate" * (field == "test interval")
    events = f"id,{field} ({bracket}){rate}\nB,0.3{rate and ',1e-6'}\nA,0.2{rate and ',1e-6'}\n"
    with pytest.raises(FmecaError, match="is no unit of") as refusal:
        fmeca.tree(folder(events=events, gates=GATES))
    assert bracket in str(refusal.value)


def test_any_other_bracket_is_a_remark(folder):
    result = fmeca.case(folder(events="id,probability (supplier)\nA,0.1\n", gates=GATES, requirements=LIMIT))
    assert (result.requirements[0]["verdict"], result.requirements[0]["value"]) == ("met", pytest.approx(0.1))
    assert '"supplier"' in warnings(result)


@pytest.mark.parametrize(
    "events",
    [
        "id,failure rate,test interval\n,FIT,months\nA,100,6\n",
        "id,failure rate,test interval\n-,[1/h],(mths)\nA,1e-7,6\n",
        "id,failure rate,unit,test interval,unit\nA,100,FIT,6,months\nB,1,1/year,2,h\n",
        "id,test interval,,failure rate\nA,0.5,years,1e-7\n",
    ],
)
def test_units_in_a_row_or_a_column_of_their_own(folder, events):
    result = fmeca.tree(folder(events=events, gates=GATES))
    x = 1e-7 * 4380
    assert result.mean_probability == pytest.approx(1 - (1 - math.exp(-x)) / x, rel=1e-6)
    assert result.unused == []


@pytest.mark.parametrize(
    ("columns", "cells", "settings"),
    [
        ("target (FIT)", "<= 500", "mission time,1000 h"),
        ("target,unit", "<= 500,FIT", "mission time,1000,h"),
        ("target (1e-6/h)", "<= 0.5", "mission time,1,years"),
    ],
)
def test_the_unit_of_a_target(folder, columns, cells, settings):
    requirements = f"id,measure,subject,{columns}\nR1,failure rate,pump,{cells}\n"
    study = folder(items="id,failure rate\npump,1e-6\n", requirements=requirements, settings=settings)
    (row,) = fmeca.case(study).requirements
    assert (row["verdict"], row["value"] / -row["margin"]) == ("not-met", pytest.approx(2))
    assert fmeca.read(study).settings.quantity("mission time", "h") == (8760 if "years" in settings else 1000)


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"events": "id,probability,derating\nA,0.1,0.4\n"}, "derating"),
        ({"events": "id,probability,repaired\nA,0.1,no\n"}, "repaired"),
        ({"events": "id,probability,probability (2027)\nA,0.1,0.9\n"}, "probability (2027)"),
        ({"events": "id,probability,\nA,0.1,0.9\n"}, "column C"),
        ({"gates": "id,type,inputs,gate type\nTOP,or,A,and\n"}, "gate type"),
        ({"more_events": "id,probability,tag\nA,0.9,x\n"}, "more events"),
        ({"basic_events": "Qa,Qb\nA,0.9\n"}, "basic events"),
        ({"Sheet7": "id,probability\nA,0.9\n"}, "Sheet7"),
        ({"events": "Rates in FIT\nid,failure rate,repair time\nA,1e-3,1\n"}, "Rates in FIT"),
        ({"settings": "key,value\nmisson tme,40 years\n"}, "misson tme"),
        (
            {"requirements": "id,measure,subject,target,answer\nR1,probability,TOP,<= 0.5,does not\n"},
            "answer",
        ),
        ({"requirements": "id,measure,subject,target\nR1,probability,TOP,<= 0.5 at 90 %\n"}, "confidence"),
    ],
)
def test_a_doubt_leaves_a_verdict_open(folder, tables, named):
    result = fmeca.case(folder(**{"events": EVENTS, "gates": GATES, "requirements": LIMIT, **tables}))
    assert result.requirements[0]["verdict"] == "open"
    assert named in result.requirements[0]["reason"]
    assert named in warnings(result)


@pytest.mark.parametrize(
    "tables",
    [
        {"events": "id,probability,supplier,checked on,remark\nA,0.1,Acme,2026-03-01,Like the old one\n"},
        {"events": "line,id,probability,part no,price\n1,A,0.1,40711,12\n2,B,0.1,3,5\n3,C,0.1,88,7\n"},
        {"events": "id,probability,Not used: derating\nA,0.1,0.4\n"},
        {"Not_used_events": "id,probability\nA,0.9\n"},
        {"events_old": "id,probability\nA,0.9\n"},
        {"maintenance": "id,interval,crew\nM1,100,2\n"},
    ],
)
def test_what_cannot_turn_a_verdict_is_only_listed(folder, tables):
    result = fmeca.case(folder(**{"events": EVENTS, "gates": GATES, "requirements": LIMIT, **tables}))
    assert result.requirements[0]["verdict"] == "met"
    assert result.unused


def test_a_doubt_does_not_save_a_requirement_that_is_missed(folder):
    study = folder(events="id,probability,derating\nA,0.6,0.4\n", gates=GATES, requirements=LIMIT)
    assert fmeca.case(study).requirements[0]["verdict"] == "not-met"


def test_a_command_does_not_warn_of_a_table_that_it_does_not_read(folder):
    study = folder(
        events="id,probability,derating\nA,0.1,0.4\n", gates=GATES, worksheet="Mode,S,O,D\nLeak,7,3,4\n"
    )
    listed = [{"file": "events.csv", "sheet": "events", "column": "C", "heading": "derating"}]
    ranking, tree = fmeca.rank(study), fmeca.tree(study)
    assert ranking.unused == tree.unused == fmeca.inspect(study).unused == listed
    assert ("derating" in warnings(ranking), "derating" in warnings(tree)) == (False, True)
    assert any("derating" in finding["message"] for finding in fmeca.check(study).findings)


@pytest.mark.parametrize(
    "column", [{"events.unused": "C"}, {"unused": "derating"}, {"events unused": "derating"}]
)
def test_the_remedy_of_a_doubt_works(folder, column):
    study = folder(events="id,probability,derating\nA,0.1,0.4\n", gates=GATES, requirements=LIMIT)
    assert 'column={"events.unused": "C"}' in fmeca.case(study).requirements[0]["reason"]
    result = fmeca.case(study, column=column)
    assert (result.requirements[0]["verdict"], warnings(result), len(result.unused)) == ("met", "", 1)


@pytest.mark.parametrize(
    "column",
    [{"events.test interval": "C"}, {"test-interval": "Zq (days)"}, {"test_interval": "$C"}],
)
def test_a_named_column_keeps_the_unit_of_its_heading(folder, column):
    assert interval(folder, "id,failure rate,Zq (days)\nA,1e-6,6\n", column=column) == 144


def test_tables_under_any_names_and_headings(folder):
    study = folder(one="Qa,Qb\nA,0.25\n", two="Qc,Qd,Qe\nTOP,or,A\n")
    column = {
        "events.id": "A",
        "events.probability": "Qb",
        "gates.id": "A",
        "gates.type": "B",
        "gates.inputs": "C",
    }
    with pytest.raises(FmecaError, match='its headings are A "Qc", B "Qd" and C "Qe"'):
        fmeca.tree(study, sheet=["events=one", "gates=two"])
    assert fmeca.tree(study, sheet=["events=one", "gates=two"], column=column).probability == 0.25
    rows = [*(f"column {role},{at}" for role, at in column.items()), "sheet,events=one", "sheet,gates=two"]
    assert fmeca.tree(folder(settings="key,value\n" + "\n".join(rows))).probability == 0.25


def test_a_sheet_is_known_by_its_headings_once_it_is_named(folder):
    assert fmeca.tree(folder(Sheet7=EVENTS, gates=GATES), sheet="Sheet7").probability == pytest.approx(0.1)


def test_a_further_column_of_the_worksheet_can_be_named(folder):
    study = folder(worksheet="id,mode,S,O,D,Zq (FIT)\nA,Leak,7,3,4,200\n", gates=GATES)
    tree = fmeca.tree(study, time=1000, column={"failure rate": "F"})
    assert tree.probability == pytest.approx(1 - math.exp(-2e-4))


def test_where_chooses_rows_of_a_named_table(folder):
    study = folder(events="id,probability,variant\nA,0.1,short\nA,0.3,Long.\n", gates=GATES)
    for where in ({"variant": "long"}, {"events.variant": "long"}):
        result = fmeca.tree(study, where=where)
        assert (result.probability, result.unused) == (pytest.approx(0.3), [])
        assert "leaves out 1 row of the table events" in warnings(result)


@pytest.mark.parametrize(
    ("reading", "told"),
    [
        ({"column": {"id": "A"}}, "could be meant for the table"),
        ({"column": {"events.gamma": "B"}}, "no role of a column"),
        ({"column": {"severity": "B"}}, "no role of a column"),
        ({"column": {"events.beta": "Zq"}}, 'is called "Zq"'),
        ({"column": {"items.quantity": "B"}}, "which the study does not have"),
        ({"where": {"Zq": "x"}}, "which no table has"),
        ({"where": {"events.id": "Z"}}, 'No row has "Z"'),
        ({"sheet": "events=Zq"}, 'no sheet "Zq"'),
    ],
)
def test_an_option_that_cannot_be_followed_is_refused(folder, reading, told):
    with pytest.raises(FmecaError, match=told):
        fmeca.tree(folder(events=EVENTS, gates=GATES), **reading)


def test_inputs_in_columns_of_their_own(folder):
    gates = "id,type,Input A,Input B,Input C\nTOP,and,A,G,\nG,or,B,C,D\n"
    result = fmeca.tree(folder(events="id,probability\nA,0.5\nB,0.1\nC,0.2\nD,0.3\n", gates=gates))
    assert result.probability == pytest.approx(0.5 * (1 - 0.9 * 0.8 * 0.7))


def test_a_category_called_total_is_no_row_of_totals(folder):
    failures = "category,unit,time (h)\ntotal,a,100\npartial,a,200\nTotal,,300\n"
    table = fmeca.read(folder(operation="unit,time (h)\na,500\n", failures=failures)).table("failures")
    assert table.frame["row"].to_list() == [2, 3]
    assert [note.text for note in table.notes] == [
        "Skipped in the table failures, as a total or a remark: row 4."
    ]


def test_hidden_and_struck_rows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        events = "id,probability\nA,0.1\nB,0.2\n"
        for name, text in {"events": events, "gates": GATES, "requirements": LIMIT}.items():
            sheet = book.add_worksheet(name)
            for at, line in enumerate(text.splitlines()):
                struck = book.add_format({"font_strikeout": True}) if line == "A,0.1" else None
                sheet.write_row(at, 0, line.split(","), struck)
        book.get_worksheet_by_name("events").set_row(2, options={"hidden": True})
    result = fmeca.case(tmp_path / "study.xlsx")
    assert "struck through counts all the same: 2" in result.requirements[0]["reason"]
    assert "hidden counts all the same: 3" in warnings(result)


ITEMS = "id,parent,quantity,failure rate\npump,,1,1e-5\n"
MODES = "id,item,mode,S,O,D,mode ratio,category,repair time\nW1,pump,Leak,7,3,4,{}\n"


@pytest.mark.parametrize(
    ("tables", "requirement", "verdict", "named"),
    [
        ({"items": ITEMS.replace(",1,", ",TBD,")}, "mtbf,pump,>= 10 h", "open", "not decided in C2"),
        (
            {"items": "id,failure rate\npump,1e-5\n"},
            "mtbf,pump,>= 10 h",
            "met",
            "quantity (each item counts once)",
        ),
        ({"items": ITEMS + "seal,pump,1,0\n"}, "mtbf,pump,>= 10 h", "met", "is 0 in row 3"),
        ({}, "failure rate,pump,<= 500", "open", "no unit"),
        ({"settings": "key,value\nyearly hours,3000\n"}, "mtbf,pump,>= 2 years", "met", "only 3,000 h"),
        ({"worksheet": MODES.format("0.5,a,10")}, "availability,,>= 0.99994", "open", "only 50"),
        ({"worksheet": MODES.format("0.5,a,10")}, "availability,,>= 0.9998", "met", "only 50"),
        (
            {"worksheet": MODES.format("0.5,service,1\nW2,pump,Jam,7,3,4,0.5,servise,1")},
            "mtbf,service,>= 150000 h",
            "open",
            "servise",
        ),
        (
            {"worksheet": MODES.format("0.5,in service,1\nW2,pump,Jam,7,3,4,0.5,In-service,1")},
            "mtbf,In  Service.,>= 150000 h",
            "open",
            "In-service",
        ),
        (
            {"worksheet": "id,item,mode,S,O,D,failure rate\nW1,pump,Leak,7,3,4,1e-3\n"},
            "mtbf,pump,>= 10000 h",
            "open",
            "Make the two agree",
        ),
        (
            {"worksheet": "id,mode,S,O,D,failure rate,duty\nW1,Leak,7,3,4,1e-5,2.5\n", "items": "id\n"},
            "mtbf,,>= 10000 h",
            "open",
            "duty",
        ),
    ],
)
def test_what_a_figure_rests_on(folder, tables, requirement, verdict, named):
    result = fmeca.case(
        folder(**{"items": ITEMS, **tables}, requirements=f"id,measure,subject,target\nR1,{requirement}\n")
    )
    assert result.requirements[0]["verdict"] == verdict
    assert named in warnings(result)


@pytest.mark.parametrize(
    ("subject", "target", "verdict"),
    [
        ("hazards", "", "met"),
        ("all hazards in the hazard log", "0", "met"),
        ("hazards", "<= Tolerable", "met"),
        ("hazards", "Negligible", "open"),
        ("hazards and workshet", "", "open"),
    ],
)
def test_acceptable_risk_judges_all_that_is_asked(folder, subject, target, verdict):
    hazards = "id,hazard,severity,frequency,status\nH1,Hatch drops,Marginal,Remote,closed\n"
    requirements = f"id,measure,subject,target\nR1,acceptable risk,{subject},{target}\n"
    assert (
        fmeca.case(folder(hazards=hazards, requirements=requirements)).requirements[0]["verdict"] == verdict
    )


@pytest.mark.parametrize(
    ("life", "discount", "years", "verdict"),
    [("10 years", "0", 10, "met"), ("40000 h", "0", 10, "met"), ("1 year", "0.5", 1 / 1.5, "open")],
)
def test_cost_over_the_life(folder, life, discount, years, verdict):
    study = folder(
        settings=f"key,value\nyearly hours,4000\nlabour rate,0\nlife,{life}\ndiscount rate,{discount}\n",
        worksheet="id,mode,S,O,D,failure rate,repair time,repair cost (EUR)\nW1,Leak,7,3,4,1e-3,1,25\n",
        maintenance="id,interval\n",
        requirements="id,measure,subject,target\nR1,maintenance cost,,<= 5000 EUR\n",
    )
    (row,) = fmeca.case(study).requirements
    assert (row["verdict"], row["value"]) == (verdict, pytest.approx(100 * years))


@pytest.mark.parametrize(("limit", "verdict"), [("6e-5", "not-met"), ("8e-5", "open"), ("1.01e-4", "met")])
def test_the_rate_of_a_redundant_pair_rises_to_that_of_one_part(folder, limit, verdict):
    study = folder(
        events="id,failure rate\nA,1e-4\nB,1e-4\n",
        gates="id,type,inputs\nTOP,and,A;B\n",
        requirements=f"id,measure,subject,target\nR1,failure rate,TOP,<= {limit} /h\n",
    )
    (row,) = fmeca.case(study).requirements
    assert (row["verdict"], row["value"]) == (verdict, pytest.approx(1e-4 / 1.5))


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [("repair time", "1:30", 1.5), ("repair time (h)", "0:45", 0.75), ("mttr", "36:30", 36.5)],
)
def test_a_duration_on_a_clock(folder, heading, cell, hours):
    study = folder(
        worksheet=f"id,mode,S,O,D,failure rate,{heading}\nW1,Leak,7,3,4,1e-3,{cell}\n",
        requirements="id,measure,subject,target\nR1,mttr,,<= 1:15\n",
    )
    (row,) = fmeca.case(study).requirements
    assert (row["value"], row["margin"], row["unit"]) == (
        pytest.approx(hours),
        pytest.approx(1.25 - hours),
        "h",
    )


def test_a_count_of_failures_that_agrees_with_their_list_is_no_doubt(folder):
    study = folder(
        operation="unit,time (h),failures\na,9000,2\nb,8000,0\n", failures="unit,time (h)\na,50\na,7000\n"
    )
    assert fmeca.mtbf(study, required=1000).requirement["shown"]


@pytest.mark.parametrize("table", [name for name in table_names() if name != "settings"])
def test_every_column_of_every_table_can_be_named(folder, table):
    """By an option and by a setting, and in reverse order so that no heading or place helps."""
    letters = {key: letter(at) for at, key in enumerate(reversed(fields_of(table)), 1)}
    headings = ",".join(f"Zq{at}" for at in letters.values())
    study = folder(one=f"{headings}\n{','.join('1' * len(letters))}\n", worksheet="Mode,S,O,D\nLeak,7,3,4\n")
    column = {f"{table}.{key}": at for key, at in letters.items()}
    told = fmeca.read(study, sheet=f"{table}=one", column=column)
    rows = [f"sheet,{table}=one", *(f"column {role},{at}" for role, at in column.items())]
    for read in (told, fmeca.read(folder(settings="key,value\n" + "\n".join(rows)))):
        assert {key: found.letter for key, found in read.header(table).columns.items()} == letters


def test_letters_and_short_words_of_other_languages(folder):
    assert interval(folder, "id,failure rate,test interval (j)\nA,1e-6,6\n") == 144
    assert interval(folder, "id,failure rate,test interval (v dílně)\nA,1e-6,6\n") == 6
    with pytest.raises(FmecaError, match='says "J"'):
        interval(folder, "id,failure rate,test interval (J)\nA,1e-6,6\n")


@pytest.mark.parametrize(
    ("kind", "chance"), [("porte ET", 0.02), ("DEĞİL", 0.9), ("ODER", 0.28), ("ＯＲ", 0.28)]
)
def test_a_gates_type_in_other_languages(folder, kind, chance):
    inputs = "A" if chance == 0.9 else "A;B"
    study = folder(events="id,probability\nA,0.1\nB,0.2\n", gates=f"id,type,inputs\nTOP,{kind},{inputs}\n")
    assert fmeca.tree(study).probability == pytest.approx(chance)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("nebezpečí", "kritická,pravděpodobná,nepřípustné,dokonceno"),
        ("Gefährdungen", "kritisch,wahrscheinlich,untragbar,erledigt"),
    ],
)
def test_a_hazard_log_with_the_levels_of_another_language(folder, name, cells):
    hazards = f"id,hazard,severity,frequency,risk class,status,causes\nH1,Hatch drops,{cells},\n"
    study = folder(**{name: hazards}, requirements="id,measure,subject\nR1,acceptable risk,hazards\n")
    (hazard,) = fmeca.case(study).hazards
    assert (hazard["class"], hazard["reason"]) == ("Intolerable", "its residual class is Intolerable")
