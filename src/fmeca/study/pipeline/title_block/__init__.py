"""A study's title block, from its settings and its form. A wrong value is worse than none, so a doubt gives none."""

from fmeca.study.pipeline.title_block.choice import read_title_block

__all__ = ["read_title_block"]
