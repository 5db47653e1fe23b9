import csv
import html
import io
import json
import re
import tempfile
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest
from defusedxml import ElementTree
from pdfminer.high_level import extract_text

import fmeca
from fmeca.web.forms import EXPORTS
from fmeca.web.rendering import download

OPENERS = {
    ".xlsx": lambda data: openpyxl.load_workbook(io.BytesIO(data), read_only=True).sheetnames,
    ".zip": lambda data: zipfile.ZipFile(io.BytesIO(data)).namelist(),
    ".csv": lambda data: next(csv.reader(io.StringIO(data.decode("utf-8-sig")))),
    ".html": lambda data: re.search(r"<h1>.+</html>", data.decode(), re.S),
    ".json": json.loads,
    ".pdf": lambda data: "Page 1 of" in extract_text(io.BytesIO(data), maxpages=1),
    ".md": bytes.decode,
    ".geojson": lambda data: json.loads(data)["features"],
    ".toml": lambda data: tomllib.loads(data.decode()),
    ".xml": lambda data: list(ElementTree.fromstring(data)),
}


def ending_of(answer):
    return Path(re.search(r'filename="(.+?)"', answer.headers["Content-Disposition"])[1]).suffix


def links(client, study):
    page = client.get(f"{study}/downloads").text
    return [html.unescape(link) for link in re.findall(r'href="([^"]+)"[^>]* download>', page)]


def unpacked(data):
    if not data.startswith(b"PK"):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    return b"".join(name.encode() + unpacked(archive.read(name)) for name in archive.namelist())


def test_every_download_opens_and_names_no_folder_of_the_server(client, door, start, root, undrawn):
    addresses = [
        # The comparison with the library opens the other results' JSON.
        *(link for link in links(client, door) if not link.endswith(("=json", "=pdf"))),
        # All documents come from one renderer.
        *(f"/api{door}/results/{query}" for query in ("rank?format=json", "check?format=pdf")),
        f"/api{door}/results/tree?gate=OPENS&format=xml",
        f"/api{door}/results/plan?target=30000h&format=xlsx",
        f"/api{start('road')}/results/summary?format=geojson",
    ]
    endings = set()
    for address in addresses:
        answer = client.get(address)
        assert answer.status_code == 200, answer.text
        endings.add(ending_of(answer))
        assert OPENERS[ending_of(answer)](answer.content), address
        for folder in (tempfile.gettempdir(), root):
            assert str(folder).encode() not in unpacked(answer.content), address
    assert endings == set(OPENERS)


def test_each_form_reads_back_with_the_same_rpns(client, start, brake_pad, tmp_path):
    study, expected = start(brake_pad), fmeca.rank(brake_pad).tables()[0].frame["rpn"].sort().to_list()
    # The military form has no column for detection.
    for form in EXPORTS.keys() - {"mil-std-1629a"}:
        answer, path = client.get(f"/api{study}/forms/{form}"), tmp_path / form
        if ending_of(answer) == ".zip":
            zipfile.ZipFile(io.BytesIO(answer.content)).extractall(path)
        else:
            (path := path.with_suffix(ending_of(answer))).write_bytes(answer.content)
        assert fmeca.rank(path).tables()[0].frame["rpn"].sort().to_list() == expected, form


def test_a_pdf_takes_a_date_and_a_paper_and_tells_what_it_lacks(client, start, text_file):
    study = start(
        text_file("Customer: Tram works,,", "", "Failure mode,Severity,Occurrence", "Leaks \U0010fffd,7,3")
    )
    forms = [link for link in links(client, study) if "/forms/" in link and link.endswith("=pdf")]
    assert forms == [
        f"/api{study}/forms/{x}?format=pdf" for x in ("aiag-vda", "aiag-4", "mil-std-1629a", "study")
    ]
    form = client.get(f"{forms[1]}&date=2027-03-14&paper=A3")
    assert form.headers["Content-Type"] == "application/pdf"
    assert "U%2B10FFFD" in form.headers["X-Caution"]
    assert "Tram works" in extract_text(io.BytesIO(form.content))
    tool = client.post("/api/tools/schemes?format=pdf&date=2027-03-14&paper=A3")
    for answer in (form, tool):
        assert "2027-03-14" in extract_text(io.BytesIO(answer.content), maxpages=1)
        assert b"1190.55" in answer.content
    for query in (
        "forms/msr-xml?format=pdf",
        "results/rank?format=pdf&paper=A5",
        "results/rank?date=2027-03-14",
    ):
        assert client.get(f"/api{study}/{query}").status_code == 422


def test_a_result_that_would_be_refused_has_no_buttons(client, start):
    offered = {link.split("/")[-1] for link in links(client, start("road")) if link.endswith("=csv")}
    assert offered == {f"{name}?format=csv" for name in ("rank", "check", "summary", "audit", "schemes")}


def test_a_scheme_with_no_single_risk_offers_no_repair(client, start, root):
    study = start(*(root / "examples" / f"tank-farm.{ending}" for ending in ("csv", "toml")))
    offered = links(client, study)
    assert f"/api{study}/files/tank-farm.toml" in offered
    assert not [link for link in offered if "repair" in link]


@pytest.mark.parametrize(
    ("name", "plain", "whole"),
    [
        ("Čerpadlo.csv", "Cerpadlo.csv", "%C4%8Cerpadlo.csv"),
        ('a/b"\r\n.xlsx', "a_b___.xlsx", "a_b___.xlsx"),
        ("NUL.csv", "_NUL.csv", "_NUL.csv"),
        ("x" * 300 + ".json", "x" * 120 + ".json", "x" * 120 + ".json"),
    ],
    ids=["accent", "forbidden", "device", "long"],
)
def test_any_name_of_a_study_makes_a_file_name(name, plain, whole):
    header = download(b"", name).headers["Content-Disposition"]
    assert header == f"attachment; filename=\"{plain}\"; filename*=UTF-8''{whole}"
