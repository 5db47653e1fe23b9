"""How the API tells of its analyses."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel, Field

from fmeca.web.analyses.analysis import Analysis

Format = Annotated[
    str,
    Query(description="json, csv, xlsx, html, or a format of the result's own."),
]


class Offered(BaseModel):
    name: str
    title: str
    about: str
    formats: list[str]
    options: dict[str, Any] = Field(description="The JSON Schema of each option.")


def listed_as(analysis: Analysis) -> Offered:
    return Offered(
        name=analysis.name,
        title=analysis.title,
        about=analysis.about,
        formats=list(analysis.formats),
        options={option.name: option.schema() for option in analysis.options},
    )
