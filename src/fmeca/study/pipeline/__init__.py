"""From a book to a study: `reading` runs the steps of the packages before this one."""

from fmeca.study.pipeline.actions import action_links
from fmeca.study.pipeline.corrections import export_names
from fmeca.study.pipeline.inspection import Inspection, evidence_text, inspect_study
from fmeca.study.pipeline.model import Study
from fmeca.study.pipeline.reading import build_study, open_book, word_counter
from fmeca.study.pipeline.table_accounts import RATES, RATINGS, tables_at, year_note
from fmeca.study.pipeline.typed import details_of, fields_with_ratings, rating_letters, rating_mark, status_of

__all__ = [
    "RATES",
    "RATINGS",
    "Inspection",
    "Study",
    "action_links",
    "build_study",
    "details_of",
    "evidence_text",
    "export_names",
    "fields_with_ratings",
    "inspect_study",
    "open_book",
    "rating_letters",
    "rating_mark",
    "status_of",
    "tables_at", "word_counter", "year_note",
]  # fmt: skip
