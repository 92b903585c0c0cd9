"""Outside programs that some tests drive. CI installs them, so there they may not be skipped."""

import os
import shutil

import pytest


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        assert not os.environ.get("CI"), f"{names[0]} is not installed"
        pytest.skip(f"{names[0]} is not installed")
    return found
