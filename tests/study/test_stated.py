"""Settings that say how the worksheet is read, and the decimal mark of a named table."""

import pytest

import fmeca

SHEET = "Failure mode,S,O,D,Weight\nLeaks,7,4,3,2\nSticks,9,3,6,8\n"


def folder(path, *settings, **more):
    files = {"worksheet": SHEET, "settings": "\n".join(["key,value", *settings]), **more}
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def rpns(study, **reading):
    return sorted(row["rpn"] for row in fmeca.rank(study, **reading).data()["rows"])


@pytest.mark.parametrize(("target", "level"), [("Weight", False), ("E", True), ("$E", True)])
def test_a_column_that_the_settings_name_is_told_of(tmp_path, target, level):
    path = folder(tmp_path, f"column severity,{target}")
    assert rpns(path) == [24, 144]
    (note,) = (note for note in fmeca.inspect(path).notes if 'severity in E ("Weight")' in note.text)
    assert (note.level == "warning") == level


def test_what_the_user_says_now_overrules_them(tmp_path):
    other = "Failure mode,S,O,D\nRusts,8,8,8\n"
    path = folder(tmp_path, "column severity,Weight", "sheet,worksheet", other=other)
    for study in (path, fmeca.read(path)):
        assert rpns(study) == [24, 144]
        assert rpns(study, column={"severity": "S"}) == [84, 162]
        assert rpns(study, column={"occurrence": "E"}) == [42, 432]
        assert rpns(study, sheet="other") == [512]


@pytest.mark.parametrize("rows", [["sheet,worksheet", "sheet,b"], ["Sheets,worksheet; b"]])
def test_several_sheets(tmp_path, rows):
    more = {name: f"Failure mode,S,O,D\n{name},8,8,{d}\n" for name, d in (("b", 1), ("c", 2))}
    assert rpns(folder(tmp_path, *rows, **more)) == [64, 84, 162]


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (["column severty,E"], "A2"),
        (["column,severity=E"], "A2"),
        (["column severity,Wieght"], "B2"),
        (["column severity,E", "Column Severity,B"], "A3"),
        (["sheet,nowhere"], "B2"),
        (["ignore legends,perhaps"], "B2"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cell(tmp_path, rows, cell):
    with pytest.raises(fmeca.FmecaError) as raised:
        fmeca.rank(folder(tmp_path, *rows))
    assert (raised.value.file, raised.value.cell) == ("settings.csv", cell)


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        (["A1;Seal;1.125;", "A2;Gasket;0,5;"], 1125),
        (["1.1;Seal;1.125 EUR;", "1.2;Gasket;0,5;"], 1125),
        (["1.1;Seal;1.125;0,5", "1.2;Gasket;3;"], 1125),
        (["A1;Seal;1.125;", "A2;Gasket;2.300,50;"], 1125),
        (["A1;Seal;1.125;1,2", "A2;Gasket;0.5;"], 1.125),
        (["1.1;Seal;1.125;", "1.2;Gasket;3;"], None),
        (["A1;Seal;1.125 EUR;", "A2;Gasket;0,5;", "A3;Bolt;0.5;"], None),
    ],
)
def test_a_point_before_three_digits_is_right_or_refused(tmp_path, rows, cost):
    lines = ["id;action;cost (EUR);remark;treats", *(f"{row};F1" for row in rows)]
    table = fmeca.read(folder(tmp_path, actions="\n".join(lines))).table("actions")
    assert table.frame["cost"][0] == cost
    assert table.findings["message"].str.contains("can mean 1125 or 1.125").any() == (cost is None)


@pytest.mark.parametrize(("rate", "risk"), [("0,5", 562.5), ("0.5", 0.5625), ("2", None)])
def test_so_it_is_with_a_measured_value(tmp_path, rate, risk):
    sheet = f"Failure mode;Severity (EUR);Occurrence (1/year)\nLeaks;1.125;{rate}\nSticks;300;1\n"
    path = folder(tmp_path, worksheet=sheet)
    fmeca.export(path, form="study", output=tmp_path / "plain.xlsx")
    for study in (path, tmp_path / "plain.xlsx")[: 2 if risk else 1]:
        risks = {row["mode"]: row["risk"] for row in fmeca.rank(study).data()["rows"]}
        assert risks.get("Leaks") == (risk and pytest.approx(risk * risks["Sticks"] / 300))


def test_a_due_date_may_be_excels_number(tmp_path):
    table = fmeca.read(folder(tmp_path, actions="id,action,treats,due\nA1,Seal,F1,45658\n")).table("actions")
    assert str(table.frame["due"][0].date()) == "2025-01-01"


def test_one_wild_rating_does_not_set_a_legend_aside(tmp_path):
    legend = "Severity,Meaning\n" + "".join(f"{n},Level {n} of harm\n" for n in range(1, 11))
    study = fmeca.read(folder(tmp_path, worksheet=f"{SHEET}Rusts,12,2,2,1\nBends,3,2,2,1\n", legend=legend))
    assert study.readers["severity"].usage.length == 10
    assert study.findings.filter(code="off-scale")["cell"].to_list() == ["B4"]


def test_the_class_may_be_headed_as_the_named_scheme_calls_it(tmp_path):
    sheet = "Failure mode,Severity,Frequency,Risk class\nLeaks,Catastrophic,Frequent,Intolerable\n"
    study = fmeca.read(folder(tmp_path, "scheme,en-50126-matrix", worksheet=sheet))
    assert study.worksheet["stated class"].to_list() == ["Intolerable"]
