import unicodedata
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from argon2 import PasswordHasher
from sqlalchemy import insert, select

from fmeca.errors import FmecaError
from fmeca.store import accounts, credentials, members, schema

PASSWORD = "těsnění hřídele"


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(accounts, "_hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))


def new_study(engine, key, *owners):
    about = {"name": "Pump", "version": 1, "source_name": "", "source_digest": "", "source": b""}
    with engine.begin() as connection:
        connection.execute(insert(schema.studies).values(id=key, **about))
    for owner in owners:
        members.set_role(engine, key, owner, "owner")


def test_names_ignore_case_and_passwords_how_an_accent_was_typed(engine):
    account = accounts.add(engine, " Údržba  linky", PASSWORD)
    assert accounts.verify(engine, "údržba LINKY", unicodedata.normalize("NFD", PASSWORD)) == account
    assert account.name == "Údržba linky"
    for name, password in [(account.name, PASSWORD.upper()), ("other", PASSWORD), ("a\0", PASSWORD)]:
        assert accounts.verify(engine, name, password) is None
    for name, password, words in [
        ("ÚDRŽBA LINKY", PASSWORD, "already"),
        (" ", PASSWORD, "name cannot be used"),
        ("design", "too short", "too short"),
    ]:
        with pytest.raises(FmecaError, match=words):
            accounts.add(engine, name, password)


def test_the_first_account_takes_over_the_lone_users_studies_but_no_secret(engine):
    alone = accounts.work_alone(engine)
    assert accounts.work_alone(engine) == alone
    assert accounts.verify(engine, "", "") is None
    new_study(engine, "pump", alone)
    token = credentials.make_token(engine, alone, "script")
    first, second = (accounts.add(engine, name, PASSWORD) for name in ("quality", "design"))
    assert [members.role_in(engine, "pump", account) for account in (first, second)] == ["owner", None]
    assert credentials.token_holder(engine, token) is None
    assert accounts.work_alone(engine) is None


def test_secrets_are_kept_as_hashes_and_each_serves_one_purpose(engine):
    account = accounts.add(engine, "quality", PASSWORD)
    session, token = credentials.start_session(engine, account), credentials.make_token(engine, account, "ci")
    with engine.connect() as connection:
        kept = repr(connection.execute(select(schema.accounts.join(schema.credentials))).all())
    assert "$argon2id$" in kept
    assert not [secret for secret in (PASSWORD, session, token) if secret in kept]
    assert [credentials.session_holder(engine, x) for x in (session, token)] == [account, None]
    assert [credentials.token_holder(engine, x) for x in (session, token)] == [None, account]
    with pytest.raises(FmecaError, match="already a token"):
        credentials.make_token(engine, account, "ci")


def test_a_session_ends_after_14_idle_days_or_90_in_all(engine, monkeypatch):
    account, start = accounts.add(engine, "quality", PASSWORD), schema.now()
    idle, busy = (credentials.start_session(engine, account) for _ in range(2))
    token = credentials.make_token(engine, account, "script")
    for day in range(13, 92, 13):
        monkeypatch.setattr(credentials, "now", lambda day=day: start + timedelta(days=day))
        assert credentials.session_holder(engine, busy) == (account if day < 90 else None)
        if day > 14:
            assert credentials.session_holder(engine, idle) is None
    assert credentials.token_holder(engine, token) == account


def test_removing_the_only_owner_needs_an_heir(engine):
    quality, design = (accounts.add(engine, name, PASSWORD) for name in ("quality", "design"))
    new_study(engine, "pump", design)
    members.set_role(engine, "pump", quality, "viewer")
    for heir in (None, design):
        with pytest.raises(FmecaError, match="only owner"):
            members.remove_account(engine, design, heir)
    assert members.remove_account(engine, design, quality) == ["Pump"]
    assert [(x.account, x.role) for x in members.members_of(engine)] == [(quality, "owner")]
    assert accounts.add(engine, "design", PASSWORD).id != design.id


def test_of_two_owners_who_leave_at_once_one_stays(engine):
    owners = [accounts.add(engine, name, PASSWORD) for name in ("quality", "design")]
    together = Barrier(2)

    def leave(study, owner):
        together.wait()
        members.set_role(engine, study, owner, None)

    with ThreadPoolExecutor(2) as pool:
        for study in "abcde":
            new_study(engine, study, *owners)
            errors = [x.exception() for x in [pool.submit(leave, study, owner) for owner in owners]]
            assert [error.problem for error in errors if error] == ["the study would have no owner"]
            assert len(members.members_of(engine, study)) == 1
    assert members.find_study(engine, "c") == ("c", "Pump")
    with pytest.raises(FmecaError, match="a, b, c, d, e"):
        members.find_study(engine, "pump")
