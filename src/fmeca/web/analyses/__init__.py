"""The analyses, declared once. The API's routes, its OpenAPI text and the pages' forms all come from here."""
