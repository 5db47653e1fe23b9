"""Tables in plain text: CSV and its kin, and Markdown."""

from fmeca.sheets.text.delimited import read_delimited
from fmeca.sheets.text.markdown import has_table, read_markdown

__all__ = ["has_table", "read_delimited", "read_markdown"]
