"""Any result as terminal text, JSON, CSV, a workbook or a page.

Import the module that you need: each loads only its own libraries.
"""
