"""The labels of a title block, and what may stand as the value of each."""

import re
from functools import cache, lru_cache

from fmeca.languages import groups_of, words_of
from fmeca.sheets.grid import ERROR_PATTERN
from fmeca.study.parsing.dates import from_serial, is_date
from fmeca.study.parsing.fuzzy import plain, tokens

OTHER_LABEL = "others"
"""The kind of a label that gives no field, such as `Key date`."""
DATE_LABELS = ("revised", "date", "original")
_LONGEST_LABEL = 60
# In characters. What is longer is a sentence, or a row of something else.
_LONGEST_VALUES = {"revision": 12, "date": 32, "number": 50, "team": 600, "subject": 200}
_LONGEST_NAME = 100
_PLURAL_MARK = re.compile(r"\((?:s|es|n|e|en)\)")
_NUMBERED = re.compile(r"\s*#?\s*\d\d?$")
_OTHER_SCRIPT = re.compile(r"([\u0370-\u1dff\u3000-\ud7ff]+(?: [\u0370-\u1dff\u3000-\ud7ff]+)*)")
_BRACKETED = re.compile(r"<.*>|\[.*\]|\{.*\}|\(.*\)|（.*）|【.*】")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_REVISION = re.compile(r"(?i)(?:[^\W\d]{1,8}\.? ?)?\d[\w.-]*(?: ?/ ?\w+)?|[a-z]{1,2}(?:[/-]\d\d?)?|[ivx]+")


def _key(text: str) -> str:
    """Without case, accents and punctuation, and with one name for every kind of FMEA."""
    names = words_of("title_block", "fmea")
    return "".join(names[0] if word in names else word for word in tokens(_PLURAL_MARK.sub("", text)))


@cache
def _kinds() -> dict[str, str]:
    return {_key(word): kind for kind, words in groups_of("title_block.labels").items() for word in words}


@lru_cache(maxsize=2000)
def label_kind(text: str) -> str | None:
    """The key of [title_block.labels] that the whole text is a label of. A slip of the finger is not forgiven."""
    text = text.strip(" :：-")
    if len(text) > _LONGEST_LABEL or re.search("[:：]", text):
        return None
    if any(map(str.isdigit, text)):
        numbered = _kinds().get(_key(text)) == "member" and _NUMBERED.search(text)
        return "member" if numbered else None
    if kind := _kinds().get(_key(text)):
        return kind
    # Alternatives, or one label in two languages.
    parts = [key for part in re.split(r"[/\n]", _OTHER_SCRIPT.sub(r"/\1/", text)) if (key := _key(part))]
    kinds = {_kinds().get(part) for part in parts}
    if len(kinds) == 1:
        return kinds.pop()
    if kinds <= {"subject", "part", "scope", "subsystem"} and parts:
        return "scope"
    return OTHER_LABEL if parts and None not in kinds else None


def is_title_key(key: str) -> bool:
    """Whether this key of the table `settings` states a field. Words such as `system` say too little there."""
    return label_kind(key) not in (None, OTHER_LABEL, "part", "scope", "subsystem", "form_number")


def _is_placeholder(text: str) -> bool:
    words = plain(text).strip(" .:")
    prompts = tuple(f"{plain(word)} " for word in words_of("title_block", "prompts"))
    return bool(
        not re.search(r"[^\W_x]", words)
        or "__" in words
        or _BRACKETED.fullmatch(words)
        or re.match(ERROR_PATTERN, text)
        or words.startswith(prompts)
        or (
            _key(text) in map(_key, words_of("title_block", "placeholders"))
            and not any(map(str.isdigit, text))
        )
    )


def is_form_title(text: str) -> bool:
    """Such as "Potential Failure Mode and Effects Analysis", which says what kind of document this is."""
    key = _key(text)
    bare = key == words_of("title_block", "fmea")[0] and not any(map(str.isdigit, text))
    return bare or any(_key(title) in key for title in words_of("title_block", "titles"))


def as_date(text: str) -> str | None:
    """A day or a month as it was typed. Which of 03/04 is the month need not be known to print it."""
    text = re.sub(r"[T ]00:00(:00)?$", "", from_serial(text))
    dated = is_date(text) or (_YEAR.search(text) and len(text.split()) <= 5)
    return text if dated and len(text) <= _LONGEST_VALUES["date"] and not _is_placeholder(text) else None


def title_value(field: str, text: str) -> str | None:
    """The text, if it can be the value of this field: it is no blank to fill in, no label and no sentence."""
    if field == "date":
        return as_date(text)
    too_long = len(text) > _LONGEST_VALUES.get(field, _LONGEST_NAME)
    if too_long or _is_placeholder(text) or label_kind(text) or is_form_title(text) or is_date(text):
        return None
    if field == "revision":
        return text if _REVISION.fullmatch(text) else None
    if field == "number":
        # A formula that points at a blank cell gives 0.
        return text if any(map(str.isdigit, text)) and text != "0" else None
    return text if any(map(str.isalpha, text)) else None
