"""The reference pages, read from the code."""

import inspect
import re
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

import typer

import feedin
from feedin.cli.app import app
from feedin.cli.contents import CONTENTS, EXAMPLES, name_of
from feedin.cli.help import described, usage
from feedin.store.schema import tables


def _table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [list(heads), *([f"`{name}`", *map(escape, rest)] for name, *rest in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def commands() -> str:
    built: Any = typer.main.get_command(app)
    parts = ["# Commands"]
    for title, own in CONTENTS.items():
        parts.append(f"## {title}")
        for name in map(name_of, own):
            command = built.commands[name]
            parts += [f"### {name}", command.help, f"```\n{usage(command)}\n{EXAMPLES[name]}\n```"]
            parts.append(_table(("Give", "For"), described(command.params)))
    return "\n\n".join(parts)


def warehouse() -> str:
    parts = ["# Tables"]
    for table in tables().values():
        columns = ((c.name, c.type, c.unit, c.meaning) for c in table.columns)
        parts += [f"## {table.name}", f"{table.description}.{' A view.' * table.is_view}"]
        parts.append(_table(("Column", "Type", "Unit", "Meaning"), columns))
    return "\n\n".join(parts)


def _entry(level: int, name: str, thing: Any) -> Iterator[str]:
    yield f"{'#' * level} {name}"
    if callable(thing) and thing is not feedin.FeedinError:
        own = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
        bare = inspect.Signature([p.replace(annotation=p.empty) for p in own])
        call = re.sub(r"<(?:built-in )?function (\w+)[^>]*>|<factory>", r"\1", f"{name}{bare}")
        yield f"<code>{escape(call).replace('*', '&#42;')}</code>"
    yield inspect.getdoc(thing) or ""


def python() -> str:
    parts = ["# Python interface"]
    for name in feedin.__all__:
        thing = getattr(feedin, name)
        parts += _entry(2, name, thing)
        if thing in (feedin.Workspace, feedin.Answer, feedin.Result):
            for member in (member for member in dir(thing) if member[0] != "_"):
                parts += _entry(3, f"{name}.{member}", getattr(thing, member))
    return "\n\n".join(parts)
