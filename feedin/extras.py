"""The parts of feedin that are installed only on request."""

import json
import shutil
import sys
from importlib import metadata
from importlib.util import find_spec
from urllib.parse import urlparse

from feedin.errors import FeedinError


def install_command(extra: str) -> str:
    """Return the shell command that adds an extra, from wherever this copy of feedin came."""
    # Imported late: it loads the whole HTTP client.
    from urllib.request import url2pathname

    try:
        origin = json.loads(metadata.distribution("feedin").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        origin = {}
    url, vcs = origin.get("url", ""), origin.get("vcs_info")
    if vcs:
        # An older pip refuses a requirement whose address has no host.
        url = url.replace("file:///", "file://localhost/")
        target = f'"feedin[{extra}] @ {vcs["vcs"]}+{url}@{vcs["commit_id"]}"'
    elif url.startswith("file:"):
        editable = "-e " if origin.get("dir_info", {}).get("editable") else ""
        target = f'{editable}"{url2pathname(urlparse(url).path)}[{extra}]"'
    else:
        target = f'"feedin[{extra}] @ {url}"' if url else f'".[{extra}]"'
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if find_spec("pip"):
        return f"{python} -m pip install {target}"
    if shutil.which("uv"):
        return f"uv pip install --python {python} {target}"
    return f"{python} -m ensurepip && {python} -m pip install {target}"


def require(extra: str, purpose: str, *modules: str) -> None:
    """Raise an error that says how to install `extra`, unless all `modules` are installed."""
    if not all(map(find_spec, modules)):
        raise FeedinError(f"{purpose} needs the {extra} extra. Run: {install_command(extra)}")
