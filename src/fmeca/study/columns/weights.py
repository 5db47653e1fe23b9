"""How much each piece of evidence counts for a column's role. All the weights stand here.

They are rules of thumb, and are tested together: `tests/study/cases` must pass whole after any change.
"""

# Each with the words in which `inspect` shows it. The function that gives it says what it means.
# fmt: off
WEIGHTS: dict[str, tuple[float, str]] = {
    "named":          (1000, "named"),
    # The heading.
    "best word":      (14,   "best heading"),
    "word":           (10,   "heading"),
    "weak word":      (5,    "weak heading"),
    "plain":          (3,    "no other words"),
    "title":          (-2,   "only in the group's title"),
    "letter":         (11,   "letter of a set"),
    "end effect":     (2,    "end effect"),
    "local effect":   (-2,   "local effect"),
    "later effect":   (-2,   "after the actions"),
    "measure":        (-3,   "headed as a quantity"),
    "partial":        (-12,  "part of a probability"),
    "vague score":    (-9,   "vague heading"),
    "vague detection": (-7,  "a control is seldom a rating"),
    "agreed":         (3,    "the rating agreed on"),
    "lone letter":    (1,    "its letter"),
    # The cells.
    "empty":          (-6,   "empty"),
    "hidden":         (-0.5, "hidden"),
    "words":          (-2,   "rated in words"),
    "rating words":   (-7.5, "words for ratings"),
    "unknown words":  (-7,   "unknown words"),
    "labels":         (-3,   "numbered texts"),
    "amounts":        (-2,   "great numbers"),
    "numbers":        (-7.5, "numbers"),
    "codes":          (-4,   "codes"),
    # The other columns.
    "rates previous": (10,   "rates the column before it"),
    "bare aspect":    (1,    "an aspect beside the severity"),
    "apart":          (-30,  "counts in order"),
    "beyond":         (-4,   "beyond an empty column"),
    "place":          (1,    "its place"),
    # Arithmetic, which outweighs words.
    "factor":         (14,   "factor of the RPN"),
    "product":        (14,   "product of the ratings"),
    "term":           (3,    "term of the sum"),
    "sum":            (6,    "sum of the ratings"),
}
# fmt: on

CLOSE = 1.5
"""Another assignment within this of the best is a doubt."""
SURE = 6.5
"""A role with less evidence is a guess. A weak word reaches this where it is half of its heading."""
