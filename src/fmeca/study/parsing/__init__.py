"""What one heading or one cell says, with no regard to its neighbours."""

from fmeca.study.parsing.assignment import best_assignment
from fmeca.study.parsing.brackets import unit_for
from fmeca.study.parsing.dates import MONTHS, Order, date_order, is_date, parse_date
from fmeca.study.parsing.fuzzy import Phrases, fold, phrases_of, plain, tokens
from fmeca.study.parsing.keys import category_key, near_misses
from fmeca.study.parsing.lexicon import BEST, CLEAN, OTHER, STRONG, WEAK, Lexicon, Match, lexicon_of
from fmeca.study.parsing.matching import WEAK_HEADING, FoundColumn, as_period, match_headings, told_column
from fmeca.study.parsing.rating_text import BAND, LETTERS, ROMAN, RatingText, bare, parse, rating_ladders
from fmeca.study.parsing.title_labels import (
    DATE_LABELS,
    OTHER_LABEL,
    as_date,
    is_title_key,
    label_kind,
    title_value,
)
from fmeca.study.parsing.values import (
    NUMERIC,
    Values,
    decimal_mark,
    read_values,
    refuse_doubtful,
    split_ids,
    unit_named,
)

__all__ = [
    "BAND",
    "BEST",
    "CLEAN",
    "DATE_LABELS",
    "LETTERS",
    "MONTHS",
    "NUMERIC",
    "OTHER",
    "OTHER_LABEL",
    "ROMAN",
    "STRONG",
    "WEAK",
    "WEAK_HEADING",
    "FoundColumn",
    "Lexicon",
    "Match",
    "Order",
    "Phrases",
    "RatingText",
    "Values",
    "as_date",
    "as_period",
    "bare",
    "best_assignment",
    "category_key",
    "date_order",
    "decimal_mark",
    "fold",
    "is_date",
    "is_title_key",
    "label_kind",
    "lexicon_of",
    "match_headings",
    "near_misses",
    "parse",
    "parse_date",
    "phrases_of",
    "plain",
    "rating_ladders",
    "read_values",
    "refuse_doubtful",
    "split_ids",
    "title_value",
    "tokens", "told_column",
    "unit_for",
    "unit_named",
]  # fmt: skip
