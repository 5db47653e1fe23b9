import pytest
from fastapi import HTTPException

from fmeca.web.sessions import local_path
from fmeca.web.throttle import WINDOW, Throttle


def attempt(client, name, password, path="/sign-in"):
    return client.post(path, data={"name": name, "password": password}, follow_redirects=False)


def test_signing_in_leads_to_the_page_that_was_asked_for(team):
    team("quality")
    browser = team(None)
    form = browser.get("/tools?tool=life")
    assert attempt(browser, "Quality ", team.password, form.url).headers["Location"] == "/tools?tool=life"
    assert browser.get("/api/account").json() == {"name": "quality"}


@pytest.mark.parametrize("target", ["//other.example", "https://other.example", "/\\other.example", "/\t/x"])
def test_signing_in_never_leads_to_another_site(target):
    assert local_path(target) == "/"


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(team):
    team("quality")
    wrong, unknown = attempt(team(None), "quality", "wrong"), attempt(team(None), "<b>", "wrong")
    assert wrong.status_code == unknown.status_code == 403
    assert wrong.text.replace("quality", "&lt;b&gt;") == unknown.text


def test_after_five_wrong_passwords_even_the_right_one_waits(team):
    team("quality"), team("design")
    browser = team(None)
    assert [attempt(browser, "quality", "wrong").status_code for _ in range(6)] == [403] * 5 + [429]
    refused = attempt(browser, "QUALITY", team.password)
    assert refused.status_code == 429
    assert "Try again in 15 minutes" in refused.text
    assert attempt(browser, "design", team.password).status_code == 303


@pytest.mark.parametrize(
    ("who", "most"),
    [(lambda i: ("a", "here"), 5), (lambda i: ("a", f"{i}"), 20), (lambda i: (f"{i}", "here"), 30)],
)
def test_each_limit_holds_for_its_window(who, most):
    now = 0
    throttle = Throttle(lambda: now)
    for i in range(most):
        throttle.begin(*who(i))
    now = WINDOW - 1
    with pytest.raises(HTTPException) as refused:
        throttle.begin(*who(most))
    assert refused.value.headers == {"Retry-After": "1"}
    now = WINDOW
    throttle.begin(*who(most))


def test_signing_out_ends_the_session_on_the_server(sign_in):
    browser, other = sign_in("quality"), sign_in("quality")
    copy = "; ".join(f"{name}={value}" for name, value in browser.cookies.items())
    assert browser.delete("/api/account/session").status_code == 204
    assert browser.get("/api/account", headers={"Cookie": copy}).status_code == 401
    assert other.get("/api/account").status_code == 200


def test_a_new_password_needs_the_old_one_and_signs_other_browsers_out(team, sign_in):
    browser, other = sign_in("quality"), sign_in("quality")

    def change(current, new):
        return browser.put("/api/account/password", json={"current": current, "new": new}).status_code

    assert change("wrong", "valve spring washer") == 403
    assert change(team.password, "short") == 422
    assert change(team.password, "valve spring washer") == 204
    assert [x.get("/api/account").status_code for x in (browser, other, team("quality"))] == [200, 401, 200]
    assert attempt(other, "quality", team.password).status_code == 403
    assert attempt(other, "quality", "valve spring washer").status_code == 303


def test_a_token_cannot_make_another(team):
    assert team("quality").post("/api/account/tokens", json={"label": "more"}).status_code == 403
