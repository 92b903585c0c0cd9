"""The line that installs a missing extra, for each way that feedin may have come."""

import json
from types import SimpleNamespace

import pytest

from feedin import extras

GIT = {"vcs_info": {"vcs": "git", "commit_id": "abc"}}


@pytest.mark.parametrize(
    ("origin", "target"),
    [
        ({"url": "file:///my%20copy", "dir_info": {"editable": True}}, '-e "/my copy[paper]"'),
        ({"url": "file:///copy"} | GIT, '"feedin[paper] @ git+file://localhost/copy@abc"'),
        ({"url": "https://a.example/f"} | GIT, '"feedin[paper] @ git+https://a.example/f@abc"'),
    ],
)
@pytest.mark.parametrize(
    ("pip", "uv", "opening"),
    [
        (True, True, "py -m pip install"),
        (False, True, "uv pip install --python py"),
        (False, False, "py -m ensurepip && py -m pip install"),
    ],
)
def test_it_uses_an_installer_that_is_there(monkeypatch, origin, target, pip, uv, opening):
    installed = SimpleNamespace(read_text=lambda _: json.dumps(origin))
    monkeypatch.setattr(extras.metadata, "distribution", lambda _: installed)
    monkeypatch.setattr(extras, "find_spec", lambda _: pip)
    monkeypatch.setattr(extras.shutil, "which", lambda _: uv)
    monkeypatch.setattr(extras.sys, "executable", "py")
    assert extras.install_command("paper") == f"{opening} {target}"
