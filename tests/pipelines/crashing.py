"""A process that forks `feedin` commands and harms them, so that each need not import afresh.

Each line of input is JSON: the arguments, and either the write at which to be killed or a limit on
file size. Each line of output is the exit code and the files that the command replaced.
"""

import json
import os
import pkgutil
import resource
import signal
import sys
from importlib import import_module
from pathlib import Path

import great_expectations  # noqa: F401

import feedin
import pipelines.launch  # noqa: F401
from feedin.cli.app import main


def harmed(order, report):
    replace = os.replace

    def watched(source, target):
        name = "/".join(Path(target).parts[-2:])
        if order.get("kill") == ["before", name]:
            os.kill(os.getpid(), signal.SIGKILL)
        replace(source, target)
        os.write(report, f"{name}\n".encode())
        if order.get("kill") == ["after", name]:
            os.kill(os.getpid(), signal.SIGKILL)

    os.replace = watched
    if "file_size" in order:
        resource.setrlimit(resource.RLIMIT_FSIZE, (order["file_size"], resource.RLIM_INFINITY))
    main(order["arguments"])


for module in pkgutil.walk_packages(feedin.__path__, "feedin."):
    import_module(module.name)
import_module("plotly.graph_objects").Figure({"data": [{"type": "bar"}, {"type": "scatter"}]})

for line in sys.stdin:
    (written, report), (said, errors) = os.pipe(), os.pipe()
    child = os.fork()
    if not child:
        os.dup2(errors, 1)
        os.dup2(errors, 2)
        sys.stdout = sys.stderr = os.fdopen(errors, "w", buffering=1)
        try:
            harmed(json.loads(line), report)
        except SystemExit as stop:
            os._exit(stop.code or 0)
    os.close(report)
    os.close(errors)
    with os.fdopen(said) as text, os.fdopen(written) as names:
        result = {"said": text.read(), "written": names.read().split()}
    result["code"] = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    print(json.dumps(result), flush=True)
