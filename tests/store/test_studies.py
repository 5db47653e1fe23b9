from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from fmeca.store import accounts, schema, studies
from fmeca.store.content import content_of
from fmeca.store.edits import Cell, SetCells, SetFile
from fmeca.store.errors import Conflict, Missing
from fmeca.store.studies import Change, Receipt, Revision, Studies, digest_of
from fmeca.study import open_book


@pytest.fixture
def held(engine, brake_pad):
    store, owner = Studies(engine), accounts.work_alone(engine)
    content = content_of(open_book(brake_pad))
    return store, store.create(
        "Pad", content, owner=owner.id, author="quality", source=("pad.csv", b"\0\xff")
    )


def text_of(store, study, version):
    return store.content(study, version).sheets[0].cells_of([2])[2][1].get("Z")


def write(store, study, version, text, was=None):
    content = store.content(study, version - 1)
    edit = SetCells(content.sheets[0].name, [Cell(2, "Z", was, text)])
    return store.append(study, Change(version, "design", schema.now(), "Wrote", [edit]), edit.apply(content))


def test_every_version_comes_back_on_both_sides_of_a_snapshot(held, monkeypatch):
    monkeypatch.setattr(studies, "SNAPSHOT_EVERY", 4)
    store, study = held
    texts = [None, *(f"'{n}; \0 é 😀" for n in range(9))]
    for version in range(2, 11):
        assert write(store, study, version, texts[version - 1], texts[version - 2])
    assert [text_of(store, study, version) for version in range(1, 11)] == texts
    assert [(x.version, x.author) for x in store.changes(study, 0, 2)] == [(1, "quality"), (2, "design")]
    assert store.source(study) == ("pad.csv", b"\0\xff")
    with pytest.raises(Missing, match="run from 1 to 10"):
        store.content(study, 11)


def test_of_writers_who_want_one_version_exactly_one_gets_it(held):
    store, study = held
    with ThreadPoolExecutor(6) as pool:
        won = list(pool.map(lambda n: write(store, study, 2, str(n)), range(6)))
    assert sum(won) == 1
    assert text_of(store, study, 2) == str(won.index(True))


def test_a_change_that_fails_halfway_leaves_nothing(held):
    store, study = held
    with pytest.raises(TypeError):
        store.append(
            study, Change(2, "design", schema.now(), "Attached", ()), store.content(study, 1), ["no bytes"]
        )
    assert (store.version(study), len(store.changes(study, 0, 9))) == (1, 1)


def test_a_revision_has_one_name(held):
    store, study = held
    revision = Revision("Review", 1, "quality", schema.now())
    store.name_revision(study, revision)
    with pytest.raises(Conflict):
        store.name_revision(study, revision)
    assert store.revisions(study) == [revision]


def test_deleting_a_study_leaves_none_of_it(held, engine):
    store, study = held
    edit = SetFile("a.toml", None, digest_of(b"a"))
    store.append(
        study,
        Change(2, "design", schema.now(), "Attached", [edit]),
        edit.apply(store.content(study, 1)),
        [b"a"],
        Receipt("request", 2, ["Told"]),
    )
    store.name_revision(study, Revision("Review", 1, "quality", schema.now()))
    assert store.attachment(study, edit.now) == b"a"
    assert store.receipt(study, "request") == Receipt("request", 2, ["Told"])
    store.delete(study)
    tables = [table for table in schema.metadata.tables.values() if "study" in table.c]
    with engine.connect() as db:
        assert [db.scalar(select(func.count()).select_from(table)) for table in tables] == [0] * 6
