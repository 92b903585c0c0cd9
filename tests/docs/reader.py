"""Plays a reader of the manual, who types its examples at a terminal on a fixed day."""

import contextlib
import gc
import io
import re
import shlex
import shutil
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.cli.app import main
from feedin.ingest.sample import sample_files
from tests.docs.pages import ROOT, Command

NOW = datetime(2026, 12, 21, 9, 30, tzinfo=ZoneInfo(periods.TIME_ZONE))


class Terminal(io.StringIO):
    def isatty(self):
        return True


@contextlib.contextmanager
def working_in(folder):
    """Work in `folder`, at the time `NOW`, as the user `analyst`, with 100 columns."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(periods, "now", lambda: NOW)
        patch.setenv("LOGNAME", "analyst")
        patch.setenv("COLUMNS", "100")
        # Nobody is there to answer a question.
        patch.setattr("sys.stdin", io.StringIO())
        # A spinner leaves nothing on the screen.
        patch.setattr("rich.status.Status.start", lambda _: None)
        patch.setattr("rich.status.Status.stop", lambda _: None)
        yield


@contextlib.contextmanager
def _terminal():
    screen = Terminal()
    try:
        with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
            yield screen
    finally:
        # A refresh switches it off, as it expects the process to end.
        gc.enable()


def run(command):
    """Run a command, check its exit status, and return what it printed."""
    program, *arguments = command.words
    if program == "mkdir":
        Path(arguments[-1]).mkdir(parents=True, exist_ok=True)
        return ""
    if program == "cp":
        source, target = arguments[-2:]
        copy = shutil.copytree if "-r" in arguments else shutil.copy
        copy(source, target)
        return ""
    with _terminal() as screen, pytest.raises(SystemExit) as stop:
        main(arguments)
    if bool(stop.value.code) != command.should_fail:
        verdict = "should have failed" if command.should_fail else "failed"
        message = f"`{shlex.join(command.words)}` {verdict}:\n{screen.getvalue()}"
        pytest.fail(message, pytrace=False)
    return screen.getvalue()


def feedin(*arguments):
    return run(Command(["feedin", *arguments], should_fail=False))


def run_python(code, variables):
    with _terminal() as screen:
        exec(code, variables)
    return screen.getvalue()


def write_file(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def lay_out_files():
    """Write `examples/`, the sample's series in `my-series/`, and settings that stop downloads.

    Return the day on which `ppi-earlier.csv`, an earlier vintage of the PPI, was known.
    """
    shutil.copytree(ROOT / "examples", "examples")
    catalogue = Catalogue.load()
    earlier_ppi, *newest = sample_files(catalogue, NOW.date())
    write_file("ppi-earlier.csv", _sample_text(earlier_ppi))
    for offer in newest:
        write_file(f"my-series/{offer.series.name}.csv", _sample_text(offer))
    routes_off = "".join(f"route.{name}.enabled = false\n" for name in catalogue.routes)
    write_file("workspace/sources/off.toml", routes_off)
    return earlier_ppi.known_on


def _sample_text(offer):
    # Invented figures for these years would fail the reconciliation of the 2010 tariffs.
    return re.sub(r"(?m)^200[34]-.*\n", "", offer.content.decode())


def prepare_workspace():
    """Ingest the sample as the reader's own files, which can be published, and refresh."""
    earlier_day = lay_out_files()
    feedin("ingest", "us_ppi", "ppi-earlier.csv", "--known-on", str(earlier_day))
    feedin("ingest", "my-series")
    feedin("refresh", "--offline")
