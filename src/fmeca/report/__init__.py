"""Any result as terminal text, JSON, CSV, a workbook, a page or a PDF document.

Import the module that you need: each loads only its own libraries.
"""
