"""Every name of a released version still exists. `released.json` only ever grows."""

import ast
import hashlib
import inspect
import json
from pathlib import Path

import typer

import feedin
from feedin.cli.app import app
from feedin.methods.registry import installed
from feedin.store.schema import tables
from pipelines import build_definitions

HERE = Path(__file__).parent


def signature(thing):
    return list(inspect.signature(thing).parameters) if callable(thing) else []


def flags_of(command):
    return [flag for option in command.params for flag in option.opts if flag.startswith("-")]


def names_today(home):
    definitions = build_definitions(home)
    python = {
        name: signature(getattr(feedin, name)) for name in feedin.__all__ if "Error" not in name
    }
    python["pipelines.build_definitions"] = signature(build_definitions)
    for kind in (feedin.Workspace, feedin.Result, feedin.Answer, feedin.Method, feedin.Quantity):
        members = ((name, getattr(kind, name)) for name in dir(kind) if not name.startswith("_"))
        python |= {f"{kind.__name__}.{name}": signature(member) for name, member in members}
    keys = definitions.resolve_asset_graph().get_all_asset_keys()
    return {
        "commands": {
            name: flags_of(command)
            for name, command in typer.main.get_command(app).commands.items()
        },
        "python": python,
        "tables": {name: [column.name for column in t.columns] for name, t in tables().items()},
        "inputs": {name: list(method.quantities) for name, method in installed().methods.items()},
        "dagster": {
            "assets": sorted(key.to_user_string() for key in keys),
            "jobs": sorted(job.name for job in definitions.jobs),
            "triggers": sorted(t.name for t in (*definitions.schedules, *definitions.sensors)),
        },
    }


def test_no_released_name_is_gone(steady):
    today = names_today(steady.home)
    for kind, released in json.loads((HERE / "released.json").read_text()).items():
        for name, members in released.items():
            assert set(members) <= set(today[kind][name]), name
            if kind == "python":
                assert today[kind][name][: len(members)] == members


def test_the_formulas_of_format_1_are_frozen():
    """Its publications rest on them. Imports may follow a move; nothing else may change."""
    folder = Path(feedin.__file__).parent / "legacy" / "format_1" / "formulas"
    texts = [path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.py"))]
    code = (
        ast.get_source_segment(text, statement)
        for text in texts
        for statement in ast.parse(text).body
        if not isinstance(statement, ast.Import | ast.ImportFrom)
    )
    assert hashlib.sha256("".join(code).encode()).hexdigest()[:16] == "a4919ba992a254d0"
