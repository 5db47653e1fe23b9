"""Where a spreadsheet would start a formula in the text of a CSV file. The patterns suit both `re` and Polars.

Quotes protect a field only from the file's own separator. A spreadsheet that expects another one opens a cell
after each semicolon, tab or line break, wherever that stands. An apostrophe before the sign keeps the cell text.
"""

SIGN = "[=+\\-@＝＋－＠﹦﹢﹣﹫]"
"""What starts a formula. Japanese and Chinese spreadsheets take the wide forms too."""
BREAK = r"[;\t\r\n]"
"""What may open a cell in the middle of a field."""
SKIPPED = (
    r'[\x00-\x08\x0b\x0c\x0e-\x20"\x85\xa0\u1680\u2000-\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]'
)
"""What a spreadsheet may drop from the start of a cell: controls, spaces and quotes."""
BEFORE_SIGN = f"(?:^|{BREAK})(?:{SKIPPED}|')*"
"""In a file that is to be read again, a sign gets one more apostrophe whether or not it has any."""
