"""Installs feedin with plain pip in an empty folder, and uses it there as a newcomer would.

Give it a wheel, a folder that holds one, or a git+file:// address.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
import venv
from pathlib import Path

from servers import free_port
from steady_series import write_all

ASSET_KEYS = b'{"query": "{ assetNodes { assetKey { path } } }"}'


def assets_served(port):
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/graphql", ASSET_KEYS, {"Content-Type": "application/json"}
    )
    try:
        with urllib.request.urlopen(request, timeout=30) as answer:
            return answer.read()
    except (urllib.error.URLError, OSError):
        return b""


def check(requirement, folder):
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("FEEDIN_", "PYTHON"))}
    place = {"cwd": folder, "env": inherited}
    subprocess.run(
        [scripts / "python", "-m", "pip", "install", "--quiet", requirement], check=True, **place
    )
    write_all(folder / "files")
    for command in ("demo", "ingest files", "refresh --offline", "export 2023Q3", "report"):
        done = subprocess.run(
            [scripts / "feedin", *command.split()], capture_output=True, text=True, **place
        )
        assert done.returncode == 0, done.stderr
        print(f"feedin {command}: ok", flush=True)
    assert (folder / "tariffs-2023Q3.xlsx").stat().st_size > 10_000
    assert "On offer" in (folder / "report.html").read_text(encoding="utf-8")

    for command, extra in (("workbench", "workbench"), ("paper 2023Q3", "paper")):
        feedin = [scripts / "feedin", *command.split()]
        said = subprocess.run(feedin, capture_output=True, text=True, **place).stderr
        assert f"needs the {extra} extra" in said, said
    remedy = said.partition("Run: ")[2].strip()
    subprocess.run(f"{remedy} --quiet", shell=True, check=True, **place)
    subprocess.run(feedin, check=True, **place)
    assert (folder / "decision-2023Q3.docx").stat().st_size > 10_000
    print("a missing extra's own remedy: ok", flush=True)

    port = free_port()
    with subprocess.Popen(
        [scripts / "feedin", "ui", "--offline", "--port", str(port)], **place
    ) as ui:
        try:
            deadline = time.monotonic() + 180
            while b"tariffs_quarterly" not in assets_served(port):
                assert ui.poll() is None, "the UI stopped"
                assert time.monotonic() < deadline, "the UI did not load the assets"
                time.sleep(2)
        finally:
            ui.send_signal(signal.SIGTERM)
    print("feedin ui: ok")


if __name__ == "__main__":
    source = sys.argv[1]
    if Path(source).exists():
        (wheel,) = Path(source).glob("*.whl") if Path(source).is_dir() else [Path(source)]
        source = str(wheel.resolve())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        check(source, Path(scratch))
