"""What the page Column mapping calls the role of a column."""

from fmeca.study import AFTER
from fmeca.study.columns import UNUSED
from fmeca.study.config import qualified

# Where the trade's word is not the name of the role.
_LABELS = {
    "id": "ID",
    "rpn": "RPN",
    "class": "AP or risk class",
    "mode": "failure mode",
    "effect": "failure effect",
    "cause": "failure cause",
    "prevention": "prevention control",
    "detection method": "detection control",
    "classification": "special characteristic",
    "owner": "responsible",
    "due": "target date",
    UNUSED: "set aside, with no warning",
}


def role_label(role: str) -> str:
    """A role that names its table, such as `events.beta`, is called as that table's column is."""
    table, own = qualified(role) if "." in role else (None, role)
    if table:
        name = _LABELS[own] if own in ("id", UNUSED) else own
    else:
        own = role.removeprefix(AFTER).removesuffix(" rating")
        name = _LABELS.get(own, own.replace("_", " ")) + (" after actions" if role.startswith(AFTER) else "")
    return name[:1].upper() + name[1:]
