import re

from playwright.sync_api import expect

MARKUP = '<img src=x> "lab" & co/1'


def test_the_reference_shows_every_route_and_its_links_lead_somewhere(client):
    described, page = client.get("/api/openapi.json").json(), client.get("/reference").text
    routes = {(method.upper(), path) for path, methods in described["paths"].items() for method in methods}
    assert ("PATCH", "/api/studies/{study}/rows/{id}") in routes
    assert set(re.findall(r">([A-Z]+)</span> (/api\S+)</h3>", page)) == routes
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    assert not re.findall(r'(?:src|href)="(?:https?:)?//', page)


def test_only_an_owner_is_shown_the_other_accounts(team, study):
    team("purchasing")
    assert "purchasing" in team("quality").get(f"/studies/{study}/settings").text
    assert "purchasing" not in team.grant(study, "design", "editor").get(f"/studies/{study}/settings").text


def test_an_owner_shares_renames_and_deletes_and_looks_after_the_account(serve, visit, brake_pad):
    server = serve(brake_pad, "--owner", "quality", accounts=["quality", MARKUP])
    page = visit(server.address.replace("dashboard", "settings"), "quality")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def shared():
        return [(x["name"], x["role"]) for x in server.request("GET", "/api/studies", MARKUP).json()]

    page.get_by_label("The study's name").fill(MARKUP)
    with page.expect_navigation():
        press("Rename")
    page.get_by_label("Add a member").select_option(MARKUP)
    with page.expect_navigation():
        press("Add")
    assert shared() == [(MARKUP, "editor")]
    with page.expect_navigation():
        page.get_by_label(f"Role of {MARKUP}").select_option("viewer")
    assert shared() == [(MARKUP, "viewer")]
    assert page.locator("main img").count() == 0
    with page.expect_navigation():
        press(f"Remove {MARKUP}")
    assert shared() == []

    press("Delete the study…")
    page.keyboard.press("Enter")
    press("Delete the study…")
    assert len(server.request("GET", "/api/studies", "quality").json()) == 1
    with page.expect_navigation():
        press("Delete for good")
    assert server.request("GET", "/api/studies", "quality").json() == []

    page.goto(f"{server.url}/account")
    page.get_by_label("What a new token is for").fill(MARKUP)
    press("Make a token")
    server.tokens["new"] = page.get_by_label("The token").input_value()
    assert server.request("GET", "/api/account", "new").json() == {"name": "quality"}
    with page.expect_navigation():
        press("Done")
    press(f"Revoke {MARKUP}")
    with page.expect_navigation():
        press("Revoke")
    assert server.request("GET", "/api/account", "new").status_code == 401

    page.get_by_label("Current password").fill(server.password)
    page.get_by_label("New password").fill("valve spring washer")
    page.get_by_label("The same again").fill("valve spring wsaher")
    press("Change the password")
    expect(page.locator("#password [role=alert]")).to_contain_text("differ")
    page.get_by_label("The same again").fill("valve spring washer")
    press("Change the password")
    with page.expect_navigation():
        press("Close")
    press("Sign out")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
