"""Filling the templates of the pages."""

from functools import cache
from typing import Any

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse

from fmeca import __version__
from fmeca.report import palette
from fmeca.results import count


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fmeca.web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"palette": palette, "release": __version__, "count": count}
    return environment


def page(request: Request, template: str, *, status: int = 200, **context: Any) -> HTMLResponse:
    """A page that extends `base.html`."""
    about = {name: getattr(request.state, name, None) for name in ("account", "csrf")}
    html = templates().get_template(template).render(path=request.url.path, **about, **context)
    return HTMLResponse(html, status)
