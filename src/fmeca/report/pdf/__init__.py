"""A result as a PDF document: a report, or a form. Typst sets it, and needs the extra `pdf`."""

from fmeca.report.pdf.document import Pdf, render_pdf

__all__ = ["Pdf", "render_pdf"]
