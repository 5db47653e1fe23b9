"""A study's way back into the user's own workbook, and a newer copy's way into the study."""
