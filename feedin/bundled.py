"""Finds the catalogue, parameters and SQL that ship with the package."""

from pathlib import Path


def bundled(name: str) -> Path:
    """Return a shipped file or folder: in the package if installed, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "_bundled"
    return (installed if installed.is_dir() else package.parent) / name


def sql_text(name: str) -> str:
    """Return the statements of `sql/NAME.sql`."""
    return (bundled("sql") / f"{name}.sql").read_text(encoding="utf-8")


def template_text(name: str) -> str:
    """Return a file of `feedin/templates`."""
    return (Path(__file__).parent / "templates" / name).read_text(encoding="utf-8")
