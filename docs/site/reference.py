"""The site's reference pages, as Markdown: the commands, the tables and the Python interface."""

import inspect
import re
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import typer

import feedin
from feedin.cli.app import app
from feedin.cli.contents import COMMANDS_BY_HEADING, EXAMPLES
from feedin.cli.help import describe_parameters, usage_line
from feedin.store.schema import tables

_PYTHON_INTRODUCTION = """\
The examples assume these lines, in a copy of the repository that has a refreshed workspace. Their
figures come from the test suite's invented series, and `...` stands for text that is left out.

```python
from pathlib import Path

import feedin

workspace = feedin.open_workspace("workspace")
```"""
_CLASSES_WITH_METHODS = ("Workspace", "Answer", "Result")
_SECTION_HEADING = re.compile(r"^(Args|Attributes|Returns|Raises|Examples?):\n", re.MULTILINE)
_WIDEST_SIGNATURE = 90


def commands() -> str:
    """Return the page that has each command's help."""
    program: Any = typer.main.get_command(app)
    parts = ["# Commands"]
    for heading, listed in COMMANDS_BY_HEADING.items():
        parts.append(f"## {heading}")
        for entry in listed:
            command = program.commands[entry.name]
            parts += [
                f"### {entry.name}",
                command.help,
                f"```\n{usage_line(command)}\n{EXAMPLES[entry.name]}\n```",
                _table(("Give", "For"), describe_parameters(command.params)),
            ]
    return "\n\n".join(parts)


def warehouse() -> str:
    """Return the page that has each table's columns."""
    parts = ["# Tables"]
    for table in tables().values():
        description = f"{table.description}."
        if table.is_view:
            description += " A view."
        columns = [(c.name, c.type, c.unit, c.meaning) for c in table.columns]
        headings = ("Column", "Type", "Unit", "Meaning")
        parts += [f"## {table.name}", description, _table(headings, columns)]
    return "\n\n".join(parts)


def python() -> str:
    """Return the page that has the signature and docstring of each public name and method."""
    parts = ["# Python interface", _PYTHON_INTRODUCTION]
    for name in feedin.__all__:
        # The attribute `feedin.methods` is the subpackage once that is loaded, not the function.
        public = feedin.__getattr__(name) if name == "methods" else getattr(feedin, name)
        parts += [f"## {name}", _describe(name, public)]
        if name in _CLASSES_WITH_METHODS:
            for member in dir(public):
                if not member.startswith("_"):
                    full_name = f"{name}.{member}"
                    parts += [f"### {full_name}", _describe(full_name, getattr(public, member))]
    return "\n\n".join(parts)


def _describe(name: str, public: Any) -> str:
    parts = []
    if callable(public) and public is not feedin.FeedinError:
        parts.append(f"```python\n{_signature(name, public)}\n```")
    summary, *headings_and_bodies = _SECTION_HEADING.split(inspect.getdoc(public) or "")
    parts.append(summary.strip())
    for heading, body in zip(headings_and_bodies[::2], headings_and_bodies[1::2], strict=True):
        parts.append(_section(heading, textwrap.dedent(body).strip()))
    return "\n\n".join(parts)


def _signature(name: str, function: Any) -> str:
    """Return how it is called, with defaults and without types."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    call = f"{name}{inspect.Signature(parameters)}"
    # A default that is a function prints with its address, which changes at every build.
    call = re.sub(r"<factory>|<function \S*<lambda> at \w+>", "...", call)
    call = re.sub(r"<(?:built-in )?function (\w+)[^>]*>", r"\1", call)
    return textwrap.fill(call, _WIDEST_SIGNATURE, subsequent_indent="    ", break_on_hyphens=False)


def _section(heading: str, body: str) -> str:
    """Return one section of a docstring, such as Args, as Markdown."""
    if heading in ("Args", "Attributes"):
        first_column = "Parameter" if heading == "Args" else "Attribute"
        rows = [(f"`{name}`", meaning) for name, meaning in _entries(body)]
        return _markdown_table((first_column, "Meaning"), rows)
    if heading == "Raises":
        return "\n\n".join(f"**Raises** `{error}`: {cause}" for error, cause in _entries(body))
    if heading == "Returns":
        return f"**Returns:** {body}"
    introduction, prompt, code = re.sub(r" +# doctest:.*", "", body).partition(">>>")
    return f"{introduction}```pycon\n{prompt}{code}\n```"


def _entries(body: str) -> list[tuple[str, str]]:
    """Return the name and text of each "name: text", whose further lines are indented."""
    entries = []
    for line in re.sub(r"\n +", " ", body).splitlines():
        name, _, text = line.partition(": ")
        entries.append((name, text))
    return entries


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table of plain text, whose first column is set as code."""
    return _markdown_table(headings, [(f"`{name}`", *map(escape, rest)) for name, *rest in rows])


def _markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---" for _ in headings], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
