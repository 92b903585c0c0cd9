"""Outside programs that some tests drive. CI installs them, so there they may not be skipped."""

import os
import shutil
import subprocess

import pytest


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        assert not os.environ.get("CI"), f"{names[0]} is not installed"
        pytest.skip(f"{names[0]} is not installed")
    return found


def converted(path, kind):
    """As LibreOffice saves it in that format."""
    profile, out = (path.parent / "profile").as_uri(), path.parent / "converted"
    office = [program("soffice", "libreoffice"), f"-env:UserInstallation={profile}", "--headless"]
    subprocess.run(
        [*office, "--convert-to", kind, "--outdir", out, path], check=True, capture_output=True
    )
    return out / f"{path.stem}.{kind}"
