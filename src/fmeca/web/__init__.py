"""The web workbench: a REST API in `routes`, and in `pages` the pages that use it."""
