"""Write the generated pages of the manual: .venv/bin/python scripts/reference.py"""

from pathlib import Path

import click

from fmeca.cli import app

DOCS = Path(__file__).parents[1] / "docs"

COMMANDS = """# Commands

`scripts/reference.py` makes this page from each command's `--help`.

Every command prints a table that leads with the answer. `--format json` and `--format csv` are complete and
unrounded, and warnings then go to standard error. `--output` and `--report` write a file whole or not at
all, and never over an input.

| Exit code | Meaning |
|---|---|
| 0 | Done. |
| 1 | The verdict is negative. |
| 2 | The input or the options cannot be used. The message names the place and the remedy. |
"""


def sections(group: click.Group, parent: click.Context) -> list[str]:
    found = []
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        context = click.Context(command, parent, name, terminal_width=100)
        if isinstance(command, click.Group):
            found += sections(command, context)
        else:
            found.append(f"## {context.command_path}\n\n```text\n{command.get_help(context)}\n```\n")
    return found


def pages() -> dict[str, str]:
    return {"commands.md": "\n".join([COMMANDS, *sections(app, click.Context(app, info_name="fmeca", **app.context_settings))])}


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
