import openpyxl
from playwright.sync_api import expect

MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'


def cell(page, index, column):
    return page.locator(f'#grid [row-index="{index}"] [col-id="{column}"]')


def type_into(page, index, column, text):
    cell(page, index, column).click()
    page.keyboard.type(text)


def saved(page, version):
    expect(page.locator("#grid")).to_have_attribute("data-version", str(version))


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def open_grid(server, visit, file):
    made = server.request("POST", "/api/studies", files={"file": (file.name, file.read_bytes())})
    page = visit(server.address, permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{server.url}/studies/{made.json()['id']}/tables")
    saved(page, 1)
    return page, lambda: [
        x["cells"] for x in server.request("GET", f"/api/studies/{made.json()['id']}/rows").json()["rows"]
    ]


def test_from_upload_over_edit_and_restore_to_download(server, visit, pump_file, tmp_path):
    pump_file.write_text(pump_file.read_text("utf-8").replace("Effect", "Blorp"), "utf-8")
    page = visit(server.address)
    page.set_input_files("#file", pump_file)
    expect(page.get_by_text("by its place and its cells alone").first).to_be_visible()
    expect(page.get_by_label("Read column C as")).to_have_attribute("title", "Evidence: its place")
    page.get_by_label("Read column C as").select_option("unused")
    expect(page.get_by_text("by its place and its cells alone")).to_have_count(0)
    expect(page.get_by_label("Read column C as")).to_have_value("unused")
    page.get_by_label("Read column C as").select_option("effect")
    expect(page.get_by_role("button", name="Forget my corrections")).to_be_visible()
    page.get_by_role("link", name="See the ranking").click()
    expect(page.get_by_role("cell", name="Sticks").first).to_be_visible(timeout=30_000)

    page.get_by_role("link", name="History", exact=True).click()
    expect(page.locator("#changes")).to_contain_text("effect is Blorp")
    page.get_by_label("Name of the revision").fill("Before the workshop")
    page.keyboard.press("Enter")
    expect(page.locator("#revisions")).to_contain_text("Before the workshop")

    page.get_by_role("link", name="Tables", exact=True).click()
    expect(cell(page, 3, "rank")).not_to_have_text("1")
    cell(page, 3, "D").dblclick()
    expect(page.get_by_role("option", selected=True).last).to_contain_text("5")
    for key in ["ArrowUp"] * 5 + ["Enter"]:
        page.keyboard.press(key)
    expect(cell(page, 3, "rank")).to_have_text("1")
    expect(cell(page, 3, "H")).to_have_text("120")
    type_into(page, 2, "E", MARKUP + "\n")
    saved(page, 4)
    expect(cell(page, 2, "E")).to_have_text(MARKUP)
    cell(page, 2, "E").click()
    expect(page.locator("#cell")).to_contain_text(MARKUP)
    assert page.locator("main img, main b").count() == 0

    page.get_by_role("link", name="History", exact=True).click()
    page.locator("#revisions").get_by_role("button", name="Compare").click()
    expect(page.locator("#difference")).to_contain_text("3 cells differ")
    expect(page.locator("#difference").get_by_role("cell", name=MARKUP).last).to_be_visible()
    assert page.locator("main img, main td b").count() == 0
    page.locator("#revisions").get_by_role("button", name="Restore").click()
    page.get_by_role("dialog").get_by_role("button", name="Restore").click()
    expect(page.locator("#difference")).to_contain_text("No cell differs")

    page.get_by_role("link", name="Downloads", exact=True).click()
    with page.expect_download() as download:
        page.locator('a[href$="/workbook"]').click()
    download.value.save_as(tmp_path / "back.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "back.xlsx").active.values
    assert [",".join(str(x or "") for x in row) for row in rows] == pump_file.read_text("utf-8").splitlines()

    book = openpyxl.load_workbook(tmp_path / "back.xlsx")
    book.active["E2"] = MARKUP
    book.save(tmp_path / "back.xlsx")
    page.get_by_role("link", name="Upload the newer copy").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a newer copy").click()
    chooser.value.set_files(tmp_path / "back.xlsx")
    expect(page.locator("#proposed").get_by_role("cell", name=MARKUP).last).to_be_visible()
    page.get_by_role("button", name="Take it in").click()
    expect(page.locator("#changes")).to_contain_text("Uploaded back.xlsx: 1 row changed")


def test_the_keyboard_pastes_adds_duplicates_deletes_undoes_and_filters(server, visit, pump_file):
    page, rows = open_grid(server, visit, pump_file)
    before = rows()
    cell(page, 3, "E").click()
    paste(page, '"Fan\n""B"" stalls"\t2\t4\r\n"Dust" inside\t3\t5\r\n')
    saved(page, 2)
    assert [[row[at] for at in "EFGH"] for row in rows()[3:]] == [
        ['Fan\n"B" stalls', "2", "4", "40"],
        ['"Dust" inside', "3", "5", "75"],
    ]
    page.keyboard.press("Control+c")
    assert (
        page.evaluate("navigator.clipboard.readText()").replace("\r", "")
        == '"Fan\n""B"" stalls"\t2\t4\n"""Dust"" inside"\t3\t5'
    )

    again = "rows => import('/static/grid/clipboard.js').then(x => x.parseBlock(x.blockText(rows)))"
    assert page.evaluate(again, [["7"], [""]]) == [["7"], [""]]

    cell(page, 2, "A").click()
    page.keyboard.press("Control+d")
    page.keyboard.press("Control+Enter")
    page.keyboard.type("Tank")
    page.keyboard.press("Tab")
    page.keyboard.type("Rusts\n")
    saved(page, 6)
    assert [(row.get("A"), row.get("B")) for row in rows()[2:6]] == [("Valve", "Sticks")] * 2 + [
        ("Tank", "Rusts"),
        ("Motor", "Overheats"),
    ]
    cell(page, 2, "B").click()
    for key in ("Shift+ArrowDown", "Shift+ArrowDown", "Control+Delete"):
        page.keyboard.press(key)
    saved(page, 7)
    assert [row.get("A") for row in rows()] == ["Pump", None, "Motor", None]

    for _ in range(6):
        page.keyboard.press("Control+z")
    saved(page, 13)
    assert rows() == before
    page.keyboard.press("Control+y")
    saved(page, 14)
    assert len(rows()) == 5

    page.keyboard.press("Control+f")
    page.keyboard.type("pump flange\n")
    expect(page.locator("#totals")).to_contain_text("1 of 5 rows")
    expect(cell(page, 0, "row")).to_have_text("3")
    type_into(page, 0, "F", "twelve\n")
    cell(page, 0, "F").click()
    expect(page.locator("#findings")).to_contain_text("twelve")
    assert rows()[1]["F"] == "twelve"


def test_two_browsers_see_each_other_and_settle_a_conflict(serve, visit, pump_file):
    server = serve(pump_file, "--owner", "quality", accounts=["quality", "design"])
    (study,) = server.request("GET", "/api/studies", "quality").json()
    server.request(
        "PUT", f"/api/studies/{study['id']}/members", "quality", json={"name": "design", "role": "editor"}
    ).raise_for_status()
    first, second = (
        visit(f"{server.url}/studies/{study['id']}/tables", name) for name in ("quality", "design")
    )
    expect(first.locator(".people")).to_have_text("design")

    for version, (answer, kept) in enumerate([("Keep theirs", "Sand 0"), ("Use mine", "Rust 1")]):
        type_into(second, 2, "E", f"Rust {version}")
        type_into(first, 2, "E", f"Sand {version}\n")
        saved(second, version + 2)
        second.keyboard.press("Enter")
        expect(second.get_by_role("dialog")).to_contain_text(f"E4Sand {version}quality")
        # One who types on does not answer by that.
        second.keyboard.type("and so\n")
        second.get_by_role("button", name=answer).click()
        for page in (first, second):
            expect(cell(page, 2, "E")).to_have_text(kept)

    # The focus stays with its row when somebody adds one above it.
    cell(second, 2, "C").click()
    cell(first, 0, "A").click()
    first.keyboard.press("Control+Shift+Enter")
    saved(second, 5)
    second.keyboard.type("Flood\n")
    expect(cell(first, 3, "C")).to_have_text("Flood")
    expect(cell(first, 3, "A")).to_have_text("Valve")

    # If the row goes, the next key lands in no other.
    cell(first, 4, "A").click()
    first.keyboard.press("Control+Delete")
    expect(second.locator(".toasts")).to_contain_text("deleted the row that you were in")
    second.keyboard.type("9")
    expect(second.locator(".editor")).to_have_count(0)


def test_a_risk_with_no_unit_is_shown_as_a_share(server, visit, text_file):
    rows = ["Leaks,10,10,10", "Sticks,10,10,10", "Rusts,1,1,1"]
    page, _ = open_grid(server, visit, text_file("Failure mode,S,O,D", *rows))
    for index, share in enumerate(["50 %", "50 %", "<0.1 %"]):
        expect(cell(page, index, "share")).to_have_text(share)
    expect(cell(page, 0, "risk")).to_have_count(0)


def test_an_edit_waits_while_the_connection_is_down(server, visit, pump_file):
    page, rows = open_grid(server, visit, pump_file)
    page.context.set_offline(True)
    type_into(page, 2, "E", "Sand\n")
    expect(page.locator("#saving")).to_contain_text("Not saved yet")
    page.context.set_offline(False)
    expect(page.locator("#saving")).to_have_text("Saved")
    assert rows()[2]["E"] == "Sand"


def test_typing_moves_on_as_in_excel_and_a_link_waits_for_it(server, visit, pump_file):
    page, rows = open_grid(server, visit, pump_file)
    cell(page, 0, "F").click()
    for key in ("8", "ArrowDown", "9", "Tab", "7", "Enter", "2", "ArrowRight", "1", "Enter"):
        page.keyboard.press(key)
    type_into(page, 3, "E", "Dust")
    page.get_by_role("link", name="History", exact=True).click()
    page.wait_for_url("**/history")
    assert [row["F"] + row["G"] for row in rows()] == ["83", "97", "21", "62"]
    assert rows()[3]["E"] == "Dust"


def test_a_row_is_added_once_though_the_answer_was_lost(server, visit, pump_file):
    page, rows = open_grid(server, visit, pump_file)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    cell(page, 2, "A").click()
    page.route("**/grid", lose_the_answer, times=1)
    page.keyboard.press("Control+d")
    expect(page.locator("#saving")).to_contain_text("Not saved yet")
    expect(page.locator("#saving")).to_have_text("Saved")
    assert [row.get("A") for row in rows()] == ["Pump", None, "Valve", "Valve", "Motor"]
